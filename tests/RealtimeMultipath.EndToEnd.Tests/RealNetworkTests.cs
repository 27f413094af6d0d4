using System.Text;
using System.Text.Json.Nodes;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using static RealtimeMultipath.EndToEnd.Tests.Northumberland;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class RealNetworkTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private static string Netherlands => Outside.Data("networks/netherlands-2021");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Northumberland_is_calibrated_with_no_other_flag()
    {
        await Product.Output("calibrate", Northumberland.Folder, "--station", "MORP", "--method", "paper", "-o", _scratch["out"]);

        JsonNode report = Results.Read(_scratch["out/report.json"]);
        Assert.InRange(report.FixedShare(), 0.9, 1);
        Assert.InRange((double)report.Station("NSLG")["stated_position_error_m"]!, 2.5, 2.75);
        Assert.Equal(
            ["MORP.map", "MORP.map.csv", "ranking.csv", "report.html", "report.json"],
            Directory.GetFiles(_scratch["out"]).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.DoesNotMatch("(src|href)=\"(?!#|data:)", File.ReadAllText(_scratch["out/report.html"]));
    }

    [Fact]
    public async Task The_papers_map_of_four_days_helps_the_fifth_and_a_day_that_built_it_is_pointed_out()
    {
        await Product.Output(
            [
                "calibrate",
                .. Days("032", "033", "034", "035"),
                "--station",
                "morp",
                "--method",
                "paper",
                "--all-cells",
                "-o",
                _scratch["out"],
            ]);

        JsonNode evaluation = await Results.Evaluate(_scratch["out"], "MORP,NSLG", Days("035", "036"));

        Assert.InRange(evaluation.All("days")[1].Five("change_percent")[3], -30, -9);
        Assert.Equal([true, false], evaluation.All("days").Select(day => (bool)day["built_the_map"]!));
        Assert.Contains("2014-02-04 was used to build the map", (string)Assert.Single(evaluation.All("warnings"))!);
    }

    [Fact]
    public async Task Collocation_from_four_days_helps_the_fifth_and_harms_no_signal()
    {
        await Northumberland.WriteMap(_scratch);

        double[] changes = (await Results.Evaluate(_scratch["maps"], "MORP,NSLG", Days("036"))).Five("change_percent");

        Assert.InRange(changes[3], -30, -20);
        Assert.InRange(changes.Max(), -30, 0.5);
    }

    [Fact]
    public async Task A_day_is_read_once_and_its_stored_form_then_gives_the_same_map()
    {
        string[] Copy(string day) => [.. Days(day).Select(path => _scratch.Write($"in/{Path.GetFileName(path)}", File.ReadAllBytes(path)))];
        async Task<string> Calibrate(string output, params string[] inputs)
        {
            using Child run = await Product.Run(["calibrate", .. inputs, "--station", "MORP", "-o", _scratch[output]]);
            run.Succeeded();
            return run.Errors.Text;
        }

        Copy("032");
        await Calibrate("out", _scratch["in"]);
        Array.ForEach(Days("033"), path => File.Copy(path, _scratch[$"in/{Path.GetFileName(path)}.next"]));
        File.Delete(Directory.GetFiles(_scratch["in"], "*.atx.next").Single());
        string added = await Calibrate("out", _scratch["in"]);
        string stored = await Calibrate("again", _scratch["out/days"]);
        string map = File.ReadAllText(_scratch["out/MORP.map.csv"]);
        File.SetLastWriteTimeUtc(_scratch["in/morp0320.14d.Z"], new DateTime(2020, 1, 1));
        string touched = await Calibrate("out", _scratch["in"]);

        Assert.Matches(@"02-01: 2 stations, as stored.*\n.*02-02: 2 stations, \d+ of", added);
        Assert.Matches(@"02-01: 2 stations, as stored.*\n.*02-02: 2 stations, as stored", stored);
        Assert.Matches(@"02-01: 2 stations, \d+ of.*\n.*02-02: 2 stations, as stored", touched);
        Assert.Equal(map, File.ReadAllText(_scratch["again/MORP.map.csv"]));
    }

    [Fact]
    public async Task Two_stations_need_to_be_told_who_owns_the_multipath()
    {
        using Child run = await Product.Run("calibrate", Northumberland.Folder, "-o", _scratch["out"]);

        Assert.Equal(2, run.ExitCode);
        Assert.Matches("only the difference.*--station MORP", run.Errors.Text);
    }

    [Fact]
    public async Task GPS_on_L1_and_L5_is_solved()
    {
        string[] files = Directory.GetFiles(Outside.Data("../cases/gps-on-l1-and-l5"), "*.gz");

        using Child run = await Product.Run(["calibrate", .. files, "--station", "ROOF", "-o", _scratch["out"]]);

        run.Succeeded();
        Assert.Contains("2 stations", run.Errors.Text);
        Assert.InRange(Results.Read(_scratch["out/report.json"]).FixedShare(), 0.9, 1);
    }

    [Theory]
    [InlineData("--helper NOPE", "NOPE")]
    [InlineData("--helper MORP --station MORP", "MORP")]
    [InlineData("--helper MORP --helper NSLG", "helper")]
    public async Task A_helper_that_cannot_be_one_is_refused(string flags, string complaint)
    {
        using Child run = await Product.Run(["calibrate", Northumberland.Folder, .. flags.Split(' '), "-o", _scratch["out"]]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(complaint, run.Errors.Text);
    }

    [Fact]
    public async Task The_Dutch_network_is_solved_to_its_surveyed_coordinates()
    {
        await Product.Output("calibrate", Netherlands, "--method", "paper", "-o", _scratch["out"]);

        // Without ANTEX, the antennas' phase centres account for up to 16 cm.
        JsonNode report = Results.Read(_scratch["out/report.json"]);
        Assert.InRange(report.FixedShare(), 0.9, 1);
        Assert.All(report.All("stations"), station => Assert.InRange((double)station["stated_position_error_m"]!, 0, 0.2));
        Assert.Contains("no ANTEX", (string)Assert.Single(report.All("warnings"))!);
    }

    [Fact]
    public async Task A_reflector_added_to_real_observations_is_detected_at_its_station_and_place()
    {
        AddReflector(Path.Combine(Netherlands, "zegv0010.21d"), _scratch["zegv0010.21o"]);
        string[] others = [.. Directory.GetFiles(Netherlands).Where(path => !path.Contains("zegv", StringComparison.Ordinal))];

        await Product.Output(["detect", _scratch["zegv0010.21o"], .. others, "-o", _scratch["out"]]);

        JsonNode detection = Results.Read(_scratch["out/detection.json"]);
        Assert.Equal(
            ["ZEGV"],
            detection.All("stations").Where(station => (string)station["class"]! != "clean").Select(station => (string)station["name"]!));
        JsonNode[] cells = [.. detection.Station("ZEGV").All("cells").Where(cell => (double)cell["L0_mm"]! > 15)];
        int inside = cells.Count(cell => (double)cell["azimuth_deg"]! is > 190 and < 310 && (double)cell["elevation_deg"]! < 45);
        Assert.InRange(inside, Math.Max(40, 0.9 * cells.Length), cells.Length);
    }

    // The paper's equation 1, for a roof 1 m below the antenna, from azimuth 200° to 300° and up to 40° of elevation.
    private static void AddReflector(string input, string output)
    {
        OrbitStore orbits = new();
        Directory.GetFiles(Netherlands, "*0.21?")
            .Where(path => path[^1] is 'n' or 'g')
            .SelectMany(path => NavigationFile.Read(path).Ephemerides)
            .ToList()
            .ForEach(orbit => orbits.Add(orbit));
        using FileStream source = File.OpenRead(input), target = File.Create(output);
        ObservationReader reader = new(source, input);
        Horizon horizon = new(reader.Header.Position!.Value);
        target.Write(Encoding.Latin1.GetBytes(string.Concat(reader.HeaderLines)));
        for (ObservationRecord record = reader.Record; reader.Read(); target.Write(record.Text))
        {
            for (int i = 0; i < record.SatelliteCount; i++)
            {
                GpsTime time = record.Time!.Value;
                if (orbits.Find(record.SatelliteAt(i), time) is not { } orbit
                    || horizon.LookAt(orbit.PositionAt(time)) is not { AzimuthDegrees: > 200 and < 300, ElevationDegrees: < 40 } look)
                {
                    continue;
                }

                foreach (var (type, value) in reader.Header.TypesOf(record.SatelliteAt(i).System)
                        .Zip(record.ValuesAt(i).ToArray())
                        .Where(pair => pair.First.IsPhase && pair.Second.Value != 0))
                {
                    (double sin, double cos) = Math.SinCos(
                        Math.Tau * 2 * Math.Sin(double.DegreesToRadians(look.ElevationDegrees)) / type.Band!.Value.WavelengthMetres());
                    record.TrySubtract(value, type, -Math.Atan(0.3 * sin / (1 + (0.3 * cos))) / Math.Tau);
                }
            }
        }
    }
}
