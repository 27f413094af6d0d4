using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>A simulated base under trees, with a map of one day and a rover on the next.</summary>
[Trait("Speed", "Slow")]
public sealed class ForestTests(ForestTests.Forest forest) : IClassFixture<ForestTests.Forest>, IDisposable
{
    private readonly Scratch _scratch = new();

    private MapStore Store => new(new DataFolder(_scratch["data"]), "DEMO");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void RTKLIB_fixes_seldom_on_the_raw_stream_and_mostly_on_the_clean_one_as_our_rover_does()
    {
        Outside.Program("rnx2rtkp");
        FixRates raw = forest.Scene.Raw().SingleEpochs;
        FixRates clean = forest.Scene.Clean(forest.Map).Fixes.SingleEpochs;

        Assert.InRange(raw.Right, 0, 0.3);
        Assert.InRange(clean.Right, raw.Right + 0.3, 1);
        Assert.Equal(raw.Right, FixVerdicts.RatesOf(forest.Rover.OnOrdinaryMount(null).OfGps).Right, 0.05);
        Assert.Equal(clean.Right, FixVerdicts.RatesOf(forest.Rover.OnCleanMount(forest.Map).OfGps).Right, 0.05);
    }

    [Fact]
    public void The_demos_live_station_stands_under_the_trees_that_were_mapped()
    {
        var station = SimulatedStation.InForest(seed: 1);
        GpsTime start = GpsTime.FromCalendar(new DateTime(2024, 5, 7, 1, 0, 0));
        List<PhaseError> phases = [];
        RtcmRewriter rover = new(new ErrorMeter(station, start, epoch => phases.AddRange(epoch.Phases)));
        for (int minutes = 0; minutes < 120; minutes += 5)
        {
            rover.Push(station.NextEpoch(start.AddSeconds(60 * minutes)));
        }

        phases.RemoveAll(phase => !forest.Map.Has(phase.Band));
        double rawMm = phases.Average(phase => Math.Abs(phase.Millimetres));
        double leftMm = phases.Average(phase => Math.Abs(phase.Millimetres - forest.Map.MillimetresAt(phase.Look, phase.Band)));
        Assert.InRange(rawMm, 5, 30);
        Assert.InRange(leftMm, 0.5, rawMm / 2);
    }

    [Fact]
    public void Cleaning_an_open_site_through_snow_and_clock_jumps_costs_RTKLIB_no_fixes()
    {
        Outside.Program("rnx2rtkp");
        ReceiverTraits troubled = new() { ClockDrift = 6e-7, FadeDb = (_, second) => second is > 1500 and < 3000 ? 9 : 0 };
        CleanScene scene = new(
            new Scenario(5)
            {
                Sites = [Site.Helper, Site.Check],
                Systems = [GnssSystem.Gps],
                IntervalSeconds = 15,
                Hours = 1,
                TraitsOf = (site, _) => site == Site.Helper ? troubled : new ReceiverTraits(),
            },
            _scratch.Folder);

        RtklibFixes raw = scene.Raw();
        RtklibFixes clean = scene.Clean(null).Fixes;

        Assert.InRange(raw.SingleEpochs.Right, 0.7, 1);
        Assert.False(clean.IsWorseThan(raw), $"From {raw} to {clean}.");
    }

    [Fact]
    public void A_sound_map_goes_live_with_the_rovers_figures()
    {
        string outcome = Judge(forest.Map);

        Assert.StartsWith("map 1 goes live", outcome);
        Assert.Matches(@"clean mount, CHEK as a rover fixes [\d.]+ % of single epochs rightly with map 1, .* \d+ % less scatter", outcome);
        Assert.Matches("; track phase [^;]*, kept", Store.Read().Maps[0].Proof);
        TestContext.Current.TestOutputHelper!.WriteLine(outcome);
        Assert.Matches(@"^CHEK as a rover on 2024-05-07.*: phase [\d.]+/[\d.]+ to [\d.]+/[\d.]+, kept", Store.Read().Maps[0].Proof);
        Assert.True(MapFile.Read(Store.PathOf(1)).Header.Layers.HasTrackPhase);
    }

    [Fact]
    public void A_layer_with_the_wrong_sign_is_stripped_and_the_rest_goes_live()
    {
        string outcome = Judge(WithTrackPhaseReversed(forest.Map));

        Assert.Matches("^map 1 goes live.*Its track phase layer makes the rover's fixes worse, and is stripped", outcome);
        MultipathMap live = MapFile.Read(Store.PathOf(1));
        Assert.False(live.Header.Layers.HasTrackPhase);
        Assert.Equal(forest.Map.Bands, live.Bands);
    }

    [Fact]
    public void A_map_that_fixes_less_than_the_live_one_stays_out_although_it_scatters_less()
    {
        Contender live = new(1, forest.Map, ChangePercent: -40);
        Contender fresh = new(2, WithTrackPhaseReversed(forest.Map), ChangePercent: -60);

        Assert.Null(new Contest(forest.HeldOut, forest.Rover, wasDisturbed: false).Choose(live, fresh, []));
        Assert.Equal(2, new Contest(forest.HeldOut, rover: null, wasDisturbed: false).Choose(live, fresh, []));
    }

    [Fact]
    public void A_live_map_that_costs_fixes_is_retired_unless_the_watchdog_had_it_out()
    {
        Contender live = new(1, Stripes(), ChangePercent: 0);

        Assert.Equal(MapHistory.NoMap, new Contest(forest.HeldOut, forest.Rover, wasDisturbed: false).Choose(live, null, []));
        Assert.Null(new Contest(forest.HeldOut, forest.Rover, wasDisturbed: true).Choose(live, null, []));
    }

    [Fact]
    public void A_map_that_fixes_worse_than_none_does_not_replace_a_live_one_that_is_as_bad()
    {
        Contender live = new(1, Stripes(), ChangePercent: 0);
        Contender asBad = live with { Number = 2, ChangePercent = -5 };

        Assert.Equal(MapHistory.NoMap, new Contest(forest.HeldOut, forest.Rover, wasDisturbed: false).Choose(live, null, [asBad]));
        Assert.Null(new Contest(forest.HeldOut, forest.Rover, wasDisturbed: true).Choose(live, asBad, []));
    }

    [Fact]
    public void Without_a_rover_the_layers_stay_as_they_are_and_the_proof_says_so()
    {
        Judge(WithTrackPhaseReversed(forest.Map), hasRover: false);

        Assert.True(Store.Read() is { Live: 1, Maps: [{ Proof: { } proof }] } && proof.StartsWith("no rover", StringComparison.Ordinal));
        Assert.True(MapFile.Read(Store.PathOf(1)).Header.Layers.HasTrackPhase);
    }

    [Fact]
    public void A_lone_stations_map_goes_live_once_and_never_in_place_of_a_phase_map()
    {
        Proposal lone = new("DEMO", "code only", LayerTrial.WithoutGrid(forest.Map));

        Assert.StartsWith("map 1 goes live", Judge(lone));
        Assert.StartsWith("nothing changes", Judge(lone));
        Assert.StartsWith("map 3 goes live", Judge(forest.Map, hasRover: false));
        Assert.StartsWith("nothing changes", Judge(lone));
    }

    [Fact]
    public void Unattended_a_lone_station_gets_a_map_of_its_code_from_two_whole_days()
    {
        Catalog catalog = new Catalog(forest.BothDays, null, Gains.Quiet).Only((station, _) => station == "DEMO");
        Proposal On(int day) => new RollingCalibration(
            catalog,
            new RollingOptions { Targets = ["DEMO"], WindowDays = 5, Today = NetworkSimulation.FirstDay.AddDays(day) },
            _scratch["calibration"],
            Gains.Quiet).Run().Single();

        Assert.StartsWith("no neighbour within", On(day: 1).Remark);
        Assert.True(On(day: 2) is { Trial: null, Map: { Bands.Count: 0, Header.Layers.HasCode: true } });
    }

    [Theory]
    [InlineData(9, 4, true)]
    [InlineData(3, 40, false)]
    [InlineData(5, 0, false)]
    public void Fewer_fixes_count_only_if_they_recur_in_enough_stretches_of_the_day(int stretches, int lostInEach, bool isWorse)
    {
        int[] seconds = [.. Enumerable.Range(0, 480).Select(epoch => 30 * epoch)];
        FixVerdict[] all = Array.ConvertAll(seconds, _ => FixVerdict.Right);
        FixVerdict[] fewer = [.. all.Select((verdict, i) => i / 40 < stretches && i % 40 < lostInEach ? FixVerdict.None : verdict)];

        Assert.Equal(isWorse, new FixSeries(seconds, all, fewer).IsWorseThan(new FixSeries(seconds, all, all)));
    }

    private static MultipathMap WithTrackPhaseReversed(MultipathMap map)
    {
        static TrackColumn Reversed(TrackColumn column)
        {
            sbyte[] sines = Array.ConvertAll([.. column.Sines], (sbyte sine) => (sbyte)-sine);
            return new TrackColumn(column.Signal, [.. column.Weights], [.. column.Cosines], sines, [.. column.Codes]);
        }

        IEnumerable<TrackLayer> tracks = map.Header.Layers.Tracks.Select(layer => new TrackLayer(
            layer.System, layer.WidthDegrees, [.. layer.Azimuths], [.. layer.Elevations], [.. layer.Columns.Select(Reversed)]));
        return map.With(map.Header.Layers with { Tracks = [.. tracks] });
    }

    private MultipathMap Stripes() => MultipathMap.Sample(
        new MapHeader(), SkyGrid.Regular(2, 2), forest.Map.Bands, (look, _) => 45 * Math.Sin(look.AzimuthDegrees / 5));

    private string Judge(MultipathMap map, bool hasRover = true) =>
        Judge(new Proposal("DEMO", "a map", map, forest.HeldOut) { FindRover = () => hasRover ? forest.Rover : null });

    private string Judge(Proposal proposal) =>
        new Promoter(Store, null, new CalibrationSettings(), DateTimeOffset.UnixEpoch, new RunLog(_ => { }, Assert.Fail))
            .Judge(proposal, wasDisturbed: false);

    public sealed class Forest : IDisposable
    {
        private readonly Scratch _scratch = new();

        public Forest()
        {
            Scenario scenario = new(7) { Sites = [SimulatedStation.ForestSite, Site.Check], Systems = [GnssSystem.Gps], Hours = 4 };
            Scene = new CleanScene(scenario, _scratch.Folder);
            Map = Scene.Calibrate(hours: 4)!;
            Catalog catalog = new(Scene.Files, null, Gains.Quiet);
            (DateOnly date, StationDay[] stations) = DayReader.Read(catalog.Sources, Gains.Quiet).Single();
            SolvedDay solved = new NetworkSolver(catalog, new CalibrationOptions(), Gains.Quiet).Solve(date, stations)!;
            HeldOut = HeldOutDay.Of(solved, "DEMO")!;
            Rover = HeldOutRover.Find(catalog, catalog.Sources, solved, "DEMO")!;
        }

        internal string[] BothDays => [_scratch["day0"], _scratch["day1"]];

        internal CleanScene Scene { get; }

        internal MultipathMap Map { get; }

        internal HeldOutDay HeldOut { get; }

        internal HeldOutRover Rover { get; }

        public void Dispose() => _scratch.Dispose();
    }
}
