using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Rolling;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>Which position decides whether unattended calibration takes a station for a neighbour.</summary>
public sealed class NeighbourPositionTests : IDisposable
{
    // What a base with exactly one neighbour is told.
    private const string HasNeighbour = "two stations cannot show whose multipath it is";

    private static readonly Ecef Here = new Geodetic(52, 12, 100).ToEcef();
    private static readonly Ecef Near = new Geodetic(52.1, 12, 100).ToEcef();
    private static readonly Ecef Far = new Geodetic(40, 12, 100).ToEcef();
    private static readonly RollingOptions Options = new() { Targets = ["BASE"], WindowDays = 5, Today = new DateOnly(2024, 5, 7) };

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Surveyed_coordinates_overrule_a_wrong_header()
    {
        WriteRinex("BASE", dayOfMay: 6, Here);
        WriteRinex("NEXT", dayOfMay: 6, Far);

        Assert.StartsWith("no neighbour within", RemarkOf(Options));
        Assert.StartsWith(HasNeighbour, RemarkOf(Options with { Coordinates = new Dictionary<string, Ecef> { ["NEXT"] = Near } }));
    }

    [Fact]
    public void A_station_whose_files_are_all_dated_after_today_is_no_neighbour()
    {
        WriteRinex("BASE", dayOfMay: 6, Here);
        WriteRinex("NEXT", dayOfMay: 9, Near);

        Assert.StartsWith("no neighbour within", RemarkOf(Options));
    }

    [Fact]
    public void A_base_with_only_such_files_is_told_so()
    {
        WriteRinex("BASE", dayOfMay: 9, Here);

        Assert.StartsWith("all its data is dated after today, 2024-05-07", RemarkOf(Options));
    }

    private string RemarkOf(RollingOptions options)
    {
        Catalog catalog = new([_scratch["in"]], null, RunLog.Silent);
        return new RollingCalibration(catalog, options, _scratch["calibration"], RunLog.Silent).Run().Single().Remark;
    }

    private void WriteRinex(string marker, int dayOfMay, Ecef position)
    {
        string[] lines =
        [
            $"{"     3.04           OBSERVATION DATA    G",-60}RINEX VERSION / TYPE",
            $"{marker,-60}MARKER NAME",
            $"{FormattableString.Invariant($"{position.X,14:F4}{position.Y,14:F4}{position.Z,14:F4}"),-60}APPROX POSITION XYZ",
            $"{"G    1 C1C",-60}SYS / # / OBS TYPES",
            $"{"",-60}END OF HEADER",
            $"> 2024 05 {dayOfMay:00} 00 00  0.0000000  0  1",
            "G01  21000000.000",
        ];
        _scratch.Write($"in/{marker}-{dayOfMay}.rnx", string.Join('\n', lines) + "\n");
    }
}
