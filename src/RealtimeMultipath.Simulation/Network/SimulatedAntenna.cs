using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex.Observations;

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
            ObservationWriter.HeaderLine($"", "START OF ANTENNA"),
            ObservationWriter.HeaderLine($"{Name}", "TYPE / SERIAL NO"),
            ObservationWriter.HeaderLine($"     0.0", "DAZI"),
            ObservationWriter.HeaderLine($"     0.0  90.0   5.0", "ZEN1 / ZEN2 / DZEN"),
            ObservationWriter.HeaderLine($"{Frequencies.Length,6}", "# OF FREQUENCIES"),
            .. Frequencies.SelectMany(frequency =>
                (string[])
                    [
                        ObservationWriter.HeaderLine($"   {frequency.Code}", "START OF FREQUENCY"),
                        ObservationWriter.HeaderLine($"{0,10:F2}{0,10:F2}{UpMm(frequency.Band), 10:F2}", "NORTH / EAST / UP"),
                        "   NOAZI"
                            + string.Concat(
                                Enumerable
                                    .Range(0, 19)
                                    .Select(i => FormattableString.Invariant($"{VariationMm(5 * i, frequency.Band), 8:F2}"))),
                        ObservationWriter.HeaderLine($"   {frequency.Code}", "END OF FREQUENCY"),
                    ]),
            ObservationWriter.HeaderLine($"", "END OF ANTENNA"),
        ];

    private static bool IsUpper(Band band) => band.WavelengthMetres() < 0.2;

    private double UpMm(Band band) => PatternMm * (IsUpper(band) ? 2 : 3);

    private double VariationMm(double zenithDegrees, Band band) =>
        PatternMm * (double.CosPi(zenithDegrees / (IsUpper(band) ? 48 : 58)) - 1) / 2;
}
