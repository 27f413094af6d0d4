using Microsoft.Extensions.Time.Testing;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Service;

/// <summary>A base that is given neighbours gets all that it would get without them.</summary>
[Trait("Speed", "Slow")]
public sealed class AddedNeighbourTests(AddedNeighbourTests.Network network) : IClassFixture<AddedNeighbourTests.Network>, IDisposable
{
    private const string Base = """{ "Mount": "DESS", "SourcePassword": "pw" }""";
    private const string Helper = """{ "Mount": "HELP", "Role": "helper", "SourcePassword": "pw" }""";
    private const string Neighbour = """{ "Mount": "BITT", "Calibrate": false, "SourcePassword": "pw" }""";
    private const string CalibratedNeighbour = """{ "Mount": "BITT", "SourcePassword": "pw" }""";
    private const string OneCarrierNeighbour = """{ "Mount": "LOBU", "Calibrate": false, "SourcePassword": "pw" }""";

    private readonly Scratch _scratch = new();

    private MapStore Store => new(new DataFolder(_scratch["data"]), "DESS");

    private MultipathMap NewestMap => MapFile.Read(Store.PathOf(Store.Read().Maps[^1].Number));

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Neighbour)]
    [InlineData(CalibratedNeighbour)]
    public void With_one_neighbour_it_gets_the_code_map_of_a_lone_base(string neighbour)
    {
        Record("DESS", days: [1, 2]);
        Assert.StartsWith("map 1 goes live", Calibrate(today: 3, [Base]));
        byte[] alone = File.ReadAllBytes(Store.PathOf(1));
        Directory.Delete(_scratch["data/maps"], recursive: true);
        Record("BITT", days: [1, 2]);

        string outcome = Calibrate(today: 3, [Base, neighbour]);

        Assert.StartsWith("map 1 goes live", outcome);
        Assert.Contains("two stations cannot show whose multipath it is", outcome);
        Assert.Equal(alone, File.ReadAllBytes(Store.PathOf(1)));
    }

    [Fact]
    public void A_neighbour_without_a_test_day_leaves_it_its_code_map()
    {
        Record("DESS", days: [1, 2]);
        Record("BITT", days: [1]);

        string outcome = Calibrate(today: 3, [Base, Neighbour], assumesCleanNeighbour: true);

        Assert.StartsWith("map 1 goes live", outcome);
        Assert.Contains("too little data yet", outcome);
    }

    [Fact]
    public void A_run_that_has_a_test_day_but_proves_no_phase_leaves_it_its_code_map()
    {
        Record("DESS", days: [1, 2]);
        Record("BITT", days: [2]);

        Assert.StartsWith("map 1 goes live", Calibrate(today: 3, [Base, Neighbour], assumesCleanNeighbour: true));
        Assert.True(NewestMap is { Bands.Count: 0, Header.Layers.HasCode: true });
    }

    [Fact]
    public void With_one_neighbour_a_helpers_stored_day_goes_on_giving_maps()
    {
        Record("DESS", days: [1, 2]);
        Record("HELP", days: [1, 2]);
        Assert.StartsWith("map 1 goes live", Calibrate(today: 2, [Base, Helper]));
        Directory.Delete(_scratch["data/recordings"], recursive: true);
        Record("DESS", days: [2, 3]);
        Record("BITT", days: [2, 3]);

        string outcome = Calibrate(today: 3, [Base, Neighbour]);

        Assert.Matches(@"On 2024-05-08, the test day, .* Map 2 gives \d+ % less scatter", outcome);
        Assert.Contains(new("days", "2024-05-06"), NewestMap.Header.Notes);

        // The page's forecast reads the same days.
        HelperArchive archive = new(_scratch["data/helpers"], RunLog.Silent);
        Assert.Equal([DateOf(1)], archive.DatesOf("DESS"));
        Assert.Empty(archive.DatesOf("BITT"));

        // The stored day no longer counts if the journal shows a disturbance on it that has passed.
        MapJournal journal = new(_scratch["data"], "DESS");
        journal.Append(new JournalEntry(1, NoonOf(1).AddHours(-12), "DESS", MapState.Withheld, Sha256: "ab"));
        journal.Append(new JournalEntry(1, NoonOf(1), "DESS", MapState.Applied, Sha256: "ab"));
        Assert.Contains("There is no new map", Calibrate(today: 3, [Base, Neighbour]));

        // A run without a phase map offers one of the code, which must not take the place of the live map.
        int? live = Store.Read().Live;
        Directory.Delete(_scratch["data/helpers"], recursive: true);
        Directory.Delete(_scratch["data/calibration"], recursive: true);
        Assert.StartsWith("nothing changes", Calibrate(today: 4, [Base, Neighbour]));
        Assert.Equal(live, Store.Read().Live);
    }

    // So far away, one carrier cannot be compared with anything.
    [Fact]
    public void A_neighbour_that_can_test_nothing_does_not_take_the_test_day_from_a_helper()
    {
        Record("DESS", days: [1, 2, 3]);
        Record("HELP", days: [1, 2]);
        Record("LOBU", days: [3]);

        string outcome = Calibrate(today: 3, [Base, Helper, OneCarrierNeighbour]);

        Assert.Matches(@"^map 1 goes live.* On 2024-05-07, the test day, .* Map 1 gives \d+ % less scatter", outcome);
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(3, false)]
    public void A_day_from_before_a_lasting_change_judges_no_map(int firstDaySince, bool hasTestDay)
    {
        Record("DESS", days: [1, 2]);
        Record("BITT", days: [1, 2]);
        Record("HELP", days: [2]);
        Catalog catalog = new([_scratch["data/recordings"]], null, RunLog.Silent);
        RollingOptions options = new()
        {
            Targets = ["DESS"],
            Helpers = ["HELP"],
            WindowDays = 5,
            Today = DateOf(3),
            FirstDays = new Dictionary<string, DateOnly> { ["DESS"] = DateOf(firstDaySince) },
        };

        Proposal proposal = new RollingCalibration(catalog, options, _scratch["calibration"], RunLog.Silent).Run().Single();

        Assert.Equal(hasTestDay, proposal.Trial is not null);
    }

    private static DateOnly DateOf(int day) => NetworkSimulation.FirstDay.AddDays(day - 1);

    private static DateTimeOffset NoonOf(int day) => new(DateOf(day), new TimeOnly(12, 0), default);

    private void Record(string station, int[] days)
    {
        foreach (int day in days)
        {
            string date = $"{DateOf(day):O}";
            string path = _scratch.Write($"data/recordings/v1/{date}/{station}@{date}T000000.rtcm", network.Of($"{station}_{date}.rtcm3"));
            File.SetLastWriteTimeUtc(path, NoonOf(day).UtcDateTime);
        }
    }

    /// <returns>The base's outcome.</returns>
    private string Calibrate(int today, string[] stations, bool assumesCleanNeighbour = false)
    {
        ServiceSettings settings = SettingsFile.Read(_scratch.Write("config.json", $$"""
            { "Calibration": { "AssumeCleanNeighbour": {{(assumesCleanNeighbour ? "true" : "false")}} },
              "Stations": [{{string.Join(", ", stations)}}] }
            """));
        Dictionary<string, string> outcomes = [];
        CalibrationJob.Run(settings, new FakeTimeProvider(NoonOf(today)), RunLog.Silent, outcomes.Add);
        return outcomes["DESS"];
    }

    /// <summary>Three mornings of the base DESS under trees, its helper, the neighbour BITT, and LOBU, which has one carrier.</summary>
    public sealed class Network : IDisposable
    {
        private readonly Scratch _scratch = new();

        public Network()
        {
            Site Named(string name) => Site.PaperNetwork.Single(site => site.Name == name);
            Scenario scenario = new(31)
            {
                Sites = [Named("DESS").In(Scene.Forest, seed: 31), Site.Helper, Named("BITT")],
                Systems = [GnssSystem.Gps],
                Hours = 5,
                WriteTruth = false,
            };
            new NetworkSimulation(scenario, _scratch["both"]).Write(3, _ => { });
            new NetworkSimulation(scenario with { Sites = [Named("LOBU")], Signals = SignalSet.L1 }, _scratch["one"]).Write(3, _ => { });
        }

        public byte[] Of(string name) => File.ReadAllBytes(Directory.GetFiles(_scratch.Folder, name, SearchOption.AllDirectories).Single());

        public void Dispose() => _scratch.Dispose();
    }
}
