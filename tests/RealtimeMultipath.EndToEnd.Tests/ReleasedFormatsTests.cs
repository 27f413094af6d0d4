using System.Security.Cryptography;
using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Storage;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Opens the files of tests/Released/version-1. The expected values are read off those files with other tools.</summary>
public sealed class ReleasedFormatsTests : IDisposable
{
    private static readonly DateTimeOffset Written = new(2026, 12, 24, 9, 23, 0, default);

    private readonly Scratch _scratch = new();

    public ReleasedFormatsTests() => ReleasedFiles.Expand("version-1", _scratch);

    private string Map => _scratch["data/maps/DESS/1.map.csv"];

    private string StoredDay => _scratch["data/calibration/DESS/days/2024-05-06.day"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_map_is_read_whole_and_written_back_as_it_was()
    {
        MultipathMap map = MapFile.Read(Map, Assert.Fail, mustBeWhole: true);
        using StringWriter text = new();
        MapFile.Write(map, text);

        Assert.Equal(24_600, map.CountCells());
        Assert.Equal(-1.83, map.MillimetresAt(new LookAngle(181, 36.6875), Band.L2), 0.001);
        Assert.Equal(File.ReadAllText(Map), text.ToString());
    }

    [Fact]
    public void The_stored_day_has_all_its_samples() =>
        Assert.Equal(
            [("CHEK", 6115), ("DESS", 6115)],
            DayFile.Read(StoredDay).Stations.Select(station => (station.Name, station.Samples.Length)));

    [Fact]
    public async Task The_stored_day_still_gives_a_map_and_the_reports_keep_their_fields()
    {
        string orbits = Directory.GetFiles(_scratch["data/recordings/v1/2024-05-07"], "*.nav")[0];
        await Product.Output("calibrate", StoredDay, orbits, "--station", "DESS", "-o", _scratch["out"]);
        await Product.Output("detect", StoredDay, "--station", "DESS", "-o", _scratch["out"]);

        BandDifference[] bands = [.. MapStatistics.Compare(MapFile.Read(Map), MapFile.Read(_scratch["out/DESS.map.csv"]))];
        Assert.Equal([Band.L1, Band.L2, Band.L5], bands.Select(band => band.Difference.Band));
        Assert.All(bands, band => Assert.InRange(band.Correlation ?? 0, 0.7, 1));
        Assert.All(["report.json", "detection.json"], name => HasFieldsOf($"reports/{name}", Results.Read(_scratch[$"out/{name}"])));
    }

    [Fact]
    public async Task The_reports_of_evaluate_and_orbits_keep_their_fields()
    {
        Scenario scenario = new(5) { Sites = [Site.PaperNetwork[0], Site.Check], WriteRtcm = false, WriteTruth = false };
        new NetworkSimulation(scenario, _scratch["in"]).Write(1, _ => { });

        HasFieldsOf("reports/evaluation.json", await Results.Evaluate(Folder("DESS.map.csv"), "DESS,CHEK", _scratch["in"]));
        HasFieldsOf("reports/orbits.json", JsonNode.Parse(await Product.Output("orbits", _scratch["in"], "--json"))!);

        string Folder(string name) => Path.GetDirectoryName(_scratch.Write($"maps/{name}", File.ReadAllBytes(Map)))!;
    }

    [Fact]
    public void The_history_and_the_journal_are_read_whole()
    {
        MapHistory history = new MapStore(new(_scratch["data"]), "DESS").Read();
        IReadOnlyList<JournalEntry> journal = new MapJournal(_scratch["data"], "DESS").Read(Assert.Fail);

        StoredMap map = Assert.Single(history.Maps);
        Assert.Equal(
            (1, MapStatus.Promoted, new DateOnly(2024, 5, 7), -56.48), (map.Number, map.Status, map.HeldOutDay, map.ChangePercent));
        Assert.Equal((1, false, "DESS"), (history.Live, history.Pinned, history.LastRun!.Report));
        Assert.Equal([MapState.NotApplied, MapState.Applied, MapState.Stopped], journal.Select(entry => entry.State));
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(Map))), journal[1].Sha256);
    }

    [Fact]
    public void The_state_gives_back_its_orbits_and_its_station()
    {
        OrbitStore orbits = new();
        StateFile state = new(_scratch["data"], orbits, new TestClock(Written), new TestLog());

        state.Load();

        Assert.Equal(44, orbits.All().Count());
        Assert.Equal(new Ecef(3859272.5693, 837224.9172, 4991909.9301), state.Restore(new("DESS")).Position);
    }

    [Fact]
    public void The_recordings_give_their_epochs_and_orbits()
    {
        Calibration.RunLog log = new(_ => { }, Assert.Fail);

        Catalog catalog = new([_scratch["data/recordings"]], null, log);

        (DateOnly date, StationDay[] stations) = Assert.Single(DayReader.Read(catalog.Sources, log));
        Assert.Equal((new DateOnly(2024, 5, 7), "DESS", 40), (date, Assert.Single(stations).Name, stations[0].EpochCount));
        Assert.Equal(44, catalog.Orbits.Broadcast.Count());
    }

    [Fact]
    public async Task The_service_carries_on_in_the_data_directory_and_the_access_log()
    {
        string[] before = File.ReadAllLines(_scratch["access.jsonl"]);
        string schedule = File.ReadAllText(_scratch["data/calibration/schedule.json"]);
        RacingService rig = new(_scratch, Written, "DESS");
        _scratch.Write("config.json", """
            { "Calibration": {}, "Caster": { "Listen": "127.0.0.1:0", "AccessLog": "access.jsonl" },
              "Stations": [{ "Mount": "DESS", "SourcePassword": "pw", "NoDataTimeoutSeconds": 86400 }] }
            """);
        byte[] sent = File.ReadAllBytes(Directory.GetFiles(_scratch["data/recordings/v1/2024-05-07"], "*.rtcm")[0]), heard;
        await using (rig)
        {
            await rig.Start();
            heard = (await rig.Play([sent]))[0];
        }

        // The live map is applied, and the schedule tells that no calibration is due.
        Assert.NotEqual(sent, heard);
        Assert.DoesNotContain("calibration: started", rig.Log.Lines.Text);
        Assert.Equal(schedule, File.ReadAllText(_scratch["data/calibration/schedule.json"]));
        string[] after = File.ReadAllLines(_scratch["access.jsonl"]);
        Assert.Equal(before, after[..before.Length]);
        Assert.Empty(KeysOf(before).Except(KeysOf(after[before.Length..])));

        static IEnumerable<string> KeysOf(string[] lines) =>
            lines.SelectMany(line => JsonNode.Parse(line)!.AsObject().Select(field => field.Key));
    }

    /// <summary>The path and kind of every value that is not null.</summary>
    private static IEnumerable<string> Fields(JsonNode? node, string path) => node switch
    {
        JsonObject fields => fields.SelectMany(field => Fields(field.Value, $"{path}.{field.Key}").Append($"{path}.{field.Key}")),
        JsonArray items => items.SelectMany(item => Fields(item, $"{path}[]")),
        null => [],
        _ => [$"{path}: {node.GetValueKind()}".Replace("True", "False")],
    };

    private void HasFieldsOf(string released, JsonNode today) =>
        Assert.Empty(Fields(Results.Read(_scratch[released]), "").Except(Fields(today, "")));
}
