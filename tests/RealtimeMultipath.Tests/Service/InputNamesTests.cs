using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Tests.Service;

public sealed class InputNamesTests : ServiceRig
{
    private readonly List<string> _told = [];
    private Catalog _catalog = null!;

    [Fact]
    public void An_archives_stations_take_the_names_of_their_mounts_and_the_rest_is_named()
    {
        WriteRinex("DESS00DEU", "DESS", "MORP", "DESSAU-2", "ELSE00NLD");

        InputNames names = Join(Station("DESS"), Station("MORP00GBR0"), Station("ROOF", """ "Aliases": "DESSAU-2" """));

        Assert.Equal(["DESS", "ELSE00NLD", "MORP00GBR0", "ROOF"], _catalog.Stations);
        Assert.Equal(2, _catalog.DaysOf("DESS").Count());
        Assert.Empty(names.Lacking);
        Assert.Contains("In the input, these match no mount and serve only as neighbours: ELSE00NLD.", _told);
    }

    [Fact]
    public void Coordinates_under_an_alias_still_reach_their_station()
    {
        WriteRinex("DESSAU-2");
        Join(Station("ROOF", """ "Aliases": ["DESSAU-2", "0042"] """));

        Assert.Equal("ROOF", Assert.Single(_catalog.Match(new Dictionary<string, Ecef> { ["Dessau-2"] = Site })).Key);
        Assert.Equal("ROOF", Assert.Single(_catalog.Match(new Dictionary<string, Ecef> { ["0042"] = Site })).Key);
    }

    [Fact]
    public void An_input_in_which_no_station_is_found_is_an_error_that_names_both_sides()
    {
        WriteRinex("DESS00DEU", "DESS01DEU");

        InputNames names = Join(Station("DESS"), Station("ROOF"));

        Assert.Contains(_told, line => line.StartsWith("warning: DESS01DEU in the input is joined to no station, since its name fits"));
        InputException error = Assert.Throws<InputException>(() => names.RequireAMatch(new CalibrationSettings { Inputs = ["in"] }));
        Assert.Contains("there is no data of DESS, ROOF, only of DESS00DEU, DESS01DEU", error.Message);
    }

    [Fact]
    public void A_namesake_in_another_place_is_not_joined()
    {
        WriteRinex("DESS00DEU");

        InputNames names = Join(Station("DESS", """ "Position": "3924687.7,301132.8,5001910.8" """));

        Assert.Equal(["DESS"], names.Lacking);
        Assert.Contains(_told, line => line.StartsWith("warning: DESS00DEU in the input is not joined to DESS, since they are "));
    }

    [Fact]
    public void The_services_own_recordings_keep_their_name_beside_an_archive_whose_files_begin_alike()
    {
        WriteRinex("DESS00DEU", "DESS01DEU");
        Scratch.Write("in/DESS@2026-11-04T102030.rtcm", Epochs.Joined());

        Join(Station("DESS"));

        Assert.Equal([new DateOnly(2026, 11, 4)], _catalog.DaysOf("DESS"));
        Assert.Equal(["DESS", "DESS00DEU", "DESS01DEU"], _catalog.Stations);
    }

    [Theory]
    [InlineData("A", false, "or set AssumeCleanNeighbour if you know that B is clean")]
    [InlineData("A B", false, "give it \"Calibrate\": false, and set AssumeCleanNeighbour")]
    [InlineData("A B", true, "has no effect while both A and B are calibrated: give the clean one \"Calibrate\": false")]
    public void Two_stations_are_told_what_is_still_missing(string calibrated, bool assumesClean, string advice) =>
        Assert.EndsWith(advice, RollingCalibration.AdviceForPair(calibrated.Split(' '), ["A", "B"], assumesClean));

    private static string Station(string mount, string keys = "") => $$"""{ "Mount": "{{mount}}", "SourcePassword": "pw", {{keys}} }""";

    private InputNames Join(params string[] stations)
    {
        RunLog log = new(_told.Add, warning => _told.Add($"warning: {warning}"));
        _catalog = new Catalog([Scratch["in"]], null, log);
        return InputNames.Join(_catalog, SettingsFile.Read(Configure(string.Join(',', stations))).Stations, [], log);
    }

    // Each has one epoch, and all stand in the same place.
    private void WriteRinex(params string[] markers)
    {
        foreach (string marker in markers)
        {
            string[] lines =
            [
                $"{"     3.04           OBSERVATION DATA    G",-60}RINEX VERSION / TYPE",
                $"{marker,-60}MARKER NAME",
                $"{FormattableString.Invariant($"{Site.X,14:F4}{Site.Y,14:F4}{Site.Z,14:F4}"),-60}APPROX POSITION XYZ",
                $"{"G    1 C1C",-60}SYS / # / OBS TYPES",
                $"{"",-60}END OF HEADER",
                "> 2024 05 06 00 00  0.0000000  0  1",
                "G01  21000000.000",
            ];
            Scratch.Write($"in/{marker}.rnx", string.Join('\n', lines) + "\n");
        }
    }
}
