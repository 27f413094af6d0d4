using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Simulation.Network;

/// <param name="PatternMm">How far its phase centre varies with elevation.</param>
internal sealed record SimulatedAntenna(string Name, double PatternMm)
{
    public static readonly SimulatedAntenna Plain = new("SIMULATED       NONE", 0);
    public static readonly SimulatedAntenna Other = new("SIMULATED2      NONE", 8);

    private static readonly (string Code, Band Band)[] Frequencies = [("G01", Band.L1), ("G02", Band.L2)];

    public double ExtraMetres(double elevationDegrees, Band band) =>
        (VariationMm(90 - elevationDegrees, band) - (UpMm(band) * double.SinPi(elevationDegrees / 180))) / 1000;

    public IEnumerable<string> AntexLines() =>
    [
        HeaderLine.Of($"", "START OF ANTENNA"),
        HeaderLine.Of($"{Name}", "TYPE / SERIAL NO"),
        HeaderLine.Of($"     0.0", "DAZI"),
        HeaderLine.Of($"     0.0  90.0   5.0", "ZEN1 / ZEN2 / DZEN"),
        HeaderLine.Of($"{Frequencies.Length,6}", "# OF FREQUENCIES"),
        .. Frequencies.SelectMany(frequency => PatternLines(frequency.Code, frequency.Band)),
        HeaderLine.Of($"", "END OF ANTENNA"),
    ];

    private static bool IsUpper(Band band) => band.WavelengthMetres() < 0.2;

    private string[] PatternLines(string code, Band band) =>
    [
        HeaderLine.Of($"   {code}", "START OF FREQUENCY"),
        HeaderLine.Of($"{0,10:F2}{0,10:F2}{UpMm(band),10:F2}", "NORTH / EAST / UP"),
        "   NOAZI" + string.Concat(Enumerable.Range(0, 19).Select(i => FormattableString.Invariant($"{VariationMm(5 * i, band),8:F2}"))),
        HeaderLine.Of($"   {code}", "END OF FREQUENCY"),
    ];

    private double UpMm(Band band) => PatternMm * (IsUpper(band) ? 2 : 3);

    private double VariationMm(double zenithDegrees, Band band) =>
        PatternMm * (double.CosPi(zenithDegrees / (IsUpper(band) ? 48 : 58)) - 1) / 2;
}
