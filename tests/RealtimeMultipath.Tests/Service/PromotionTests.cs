using System.Globalization;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Tests.Service;

public sealed class PromotionTests : ServiceRig
{
    private const string Station = $$"""{ {{Pushed}}, "Map": "a.csv" }""";
    private const string Calibrated = """ "Calibration": {}, """;

    private MapStore Store => new(new DataFolder(Scratch["data"]), "A");

    [Fact]
    public async Task A_promoted_map_and_its_rollback_ramp_and_are_journalled()
    {
        Scratch.Write("a.csv", MapText(10));
        await Start(Station, rest: Calibrated);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");
        List<double> corrections = [];
        async Task Play(int count)
        {
            await Service.SettleAsync();
            for (int i = 0; i < count; i++)
            {
                (int start, byte[] input) = (Epochs[..corrections.Count].Joined().Length, Epochs[corrections.Count]);
                await source.Say(input);
                corrections.Add(Math.Round(Removed(input, (await rover.Stream(start + input.Length))[start..])[0].Millimetres));
            }

            await Service.SettleAsync();
        }

        await Play(1);
        Add(13);
        await Play(1);
        Store.Approve(null);
        await Play(4);
        Store.RollBack();
        await Play(4);
        Store.Pin(MapHistory.NoMap);
        await Play(2);
        await Stop();

        Assert.Equal([10, 10, 11, 12, 13, 13, 12, 11, 10, 10, 9, 8], corrections);
        IReadOnlyList<JournalEntry> journal = new MapJournal(Scratch["data"], "A").Read();
        Assert.Equal(
            "NotApplied, Applied, Applied1, Applied, None", string.Join(", ", journal.Select(entry => $"{entry.State}{entry.Number}")));
        Assert.Equal("a rover's figures", journal[2].Reason);
        Assert.Equal((await Child.Run("sha256sum", [Store.PathOf(1)]))[..64], journal[2].Sha256);
    }

    [Theory]
    [InlineData("{ \"version\": 1, \"maps\"", "damaged")]
    [InlineData("""{ "version": 1, "maps": [], "applied": [7], "pinned": false }""", "damaged")]
    [InlineData("""{ "version": 2 }""", "newer rtmultipath")]
    public async Task An_unusable_history_is_reported_and_neither_used_nor_overwritten(string text, string problem)
    {
        Scratch.Write("a.csv", MapText(10));
        await Start(Station, rest: Calibrated);
        Scratch.Write("data/maps/A/history.json", text);
        await Await($"{problem}.* The map that was read before stays in use");

        Assert.Equal(Scratch["a.csv"], Service.Status[0].Map?.Path);
        Assert.Throws<InputException>(() => Store.Unpin());
        Assert.Equal(text, File.ReadAllText(Store.HistoryPath));
    }

    [Fact]
    public void A_part_of_the_sky_that_is_out_disturbs_its_days_and_is_dated_across_a_restart()
    {
        DateTimeOffset start = new(2026, 1, 1, 12, 0, 0, default);
        JournalEntry Entry(int day, MapState state, bool isPartlyOut) =>
            new(1, start.AddDays(day), "A", state, Sha256: "ab") { ChangedSky = isPartlyOut ? [new(0, 30, 0, 30)] : null };
        JournalEntry[] entries =
        [
            Entry(0, MapState.Applied, false), Entry(1, MapState.Applied, true), Entry(2, MapState.Stopped, false),
            Entry(4, MapState.Applied, true), Entry(5, MapState.Applied, false),
        ];

        Assert.Equal((start.AddDays(1), null), (MapJournal.PartlyOutSince(entries[..4]), MapJournal.PartlyOutSince(entries)));
        Assert.Equal([2, 3, 5, 6], MapJournal.DisturbedDays(entries, start.AddDays(9)).Select(day => day.Day).Order());
    }

    [Fact]
    public void Format_1_opens()
    {
        Scratch.Write("data/maps/A/history.json", """
            {"version":1,"maps":[{"number":4,"made":"2026-01-02T12:00:00+00:00","status":"promoted","held_out_day":"2026-01-02",
             "change_percent":-20.5,"remark":"r"}],"applied":[4,0,4],"pinned":true,
             "last_run":{"time":"2026-01-02T12:00:00+00:00","outcome":"o"}}
            """);
        Scratch.Write("data/journal/A.jsonl", """
            {"version":1,"time":"2026-01-02T20:00:00+00:00","mount":"A","state":"withheld","map":"m","number":4,"sha256":"ab"}
            {"version":1,"time":"2026-01-0
            """);
        MapJournal journal = new(Scratch["data"], "A");
        journal.Append(new(1, new(2026, 1, 3, 2, 0, 0, default), "A", MapState.Stopped));

        Assert.True(Store.Read() is { Live: 4, Pinned: true, Maps: [{ ChangePercent: -20.5, Status: MapStatus.Promoted }] });
        Assert.Equal((2, new("ab", IsWhole: true, default)), (journal.Read().Count, MapJournal.LastWithdrawal(journal.Read())));
        Assert.Equal([new DateOnly(2026, 1, 2)], MapJournal.DisturbedDays(journal.Read(), DateTimeOffset.MaxValue));
    }

    [Fact]
    public void An_earlier_releases_CSV_is_kept_beside_format_2_and_goes_in_its_turn()
    {
        Add(1);
        File.Delete(Scratch["data/maps/A/1.map"]);
        Scratch.Write("data/maps/A/1.map.csv", MapText(1));
        Add(2);

        Assert.Equal(1, Store.Approve(1).Live);
        Assert.Equal(["1.map.csv", "2.map"], [Path.GetFileName(Store.PathOf(1)), Path.GetFileName(Store.PathOf(2))]);
        Assert.Equal([0x89, .. "RTMAP"u8], File.ReadAllBytes(Store.PathOf(2))[..6]);

        Add(3);
        Array.ForEach([2, 3], number => Store.Approve(number));
        Store.Change(history => history.Trimmed(2));
        Assert.Equal(["2.map", "3.map"], Directory.GetFiles(Scratch["data/maps/A"], "*.map*").Select(Path.GetFileName).Order());
    }

    [Fact]
    public async Task A_map_without_phase_changes_no_byte_and_says_why()
    {
        MapFile.Save(MultipathMap.WithoutPhase(new MapHeader { Layers = PackedMaps.Layers }), Scratch["a.csv"]);
        await Start(Station, rest: Calibrated);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");

        await source.Say(Epochs.Joined());

        AssertSameBytes(Epochs.Joined(), await rover.Stream(Epochs.Joined().Length));
        await Stop();
        Assert.Contains("the map has no phase grid", Log.Lines.Text);
    }

    [Fact]
    public void Old_maps_go_but_never_the_live_one_or_the_one_before()
    {
        Array.ForEach([1, 2, 3, 4, 5, 6], Add);
        Array.ForEach([3, 1, 2], number => Store.Approve(number));
        Store.Change(history => history.Trimmed(4));

        Assert.Equal("1 2 3 6",
            string.Join(' ', Directory.GetFiles(Scratch["data/maps/A"], "*.map").Select(path => Path.GetFileName(path)[0]).Order()));
        Assert.Equal(1, Store.RollBack().Live);
    }

    [Theory]
    [InlineData("2026-03-04 11:59", 24, "2026-03-03 12:00")]
    [InlineData("2026-03-04 12:00", 24, "2026-03-04 12:00")]
    [InlineData("2026-03-04 11:59", 6, "2026-03-04 06:00")]
    public void A_run_is_due_at_its_hour(string now, int everyHours, string due)
    {
        static DateTimeOffset Utc(string text) => DateTimeOffset.Parse(text + "Z", CultureInfo.InvariantCulture);
        Assert.Equal(Utc(due), new CalibrationSettings { Every = TimeSpan.FromHours(everyHours) }.LastDue(Utc(now)));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(30)]
    public void Neighbourhoods_stay_small_however_large_the_network(int side)
    {
        Dictionary<string, Ecef> grid = Enumerable.Range(0, side * side)
            .ToDictionary(i => $"S{i}", i => new Geodetic(45 + (i / side * 0.4), i % side * 0.6, 0).ToEcef());
        Neighbourhood[] groups = [.. Neighbourhood.Of(grid.Keys, grid)];

        Assert.Equal(grid.Keys.Order(), groups.SelectMany(group => group.Core).Order());
        Assert.InRange(groups.Max(group => group.Members.Length), 4, 30);
        Assert.InRange(groups.Sum(group => group.Members.Length), grid.Count, 2.5 * grid.Count);
    }

    [Theory]
    [InlineData(""" "Calibration": { "At": "noon" }, """, "Calibration.At")]
    [InlineData(""" "Calibration": { "Mode": "auto" }, """, "Calibration.Mode")]
    [InlineData(""" "Calibration": {}, "Recording": { "KeepDays": 5 }, """, "Recording.KeepDays")]
    [InlineData(Calibrated, "would both be stored as A")]
    public void Wrong_settings_are_named(string rest, string problem) => Assert.Contains(
        problem,
        Assert.Throws<InputException>(() =>
            SettingsFile.Read(Configure(Station + """, { "Mount": "a", "SourcePassword": "pw" }""", rest: rest))).Message);

    private void Add(int millimetres) => Store.Change(history => history with
    {
        Maps = [.. history.Maps, new(Store.Save(ParseMap(MapText(millimetres)), history), default,
            MapStatus.Waiting, default, -10, "") { Proof = "a rover's figures" }],
    });
}
