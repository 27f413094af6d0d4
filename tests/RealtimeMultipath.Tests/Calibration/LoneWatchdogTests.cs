using System.Numerics;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>A sample of the trials <c>alone</c> and <c>alone-real</c>.</summary>
[Trait("Speed", "Slow")]
public class LoneWatchdogTests
{
    private const int Seed = 21;

    private static readonly Scenario Scenario = new(Seed) { Signals = SignalSet.F9P };
    private static readonly Roof[] Roofs = RoofChange.RoofsOf(Seed);
    private static readonly Lazy<LoneStation> Watched = new(() => new LoneStation(Scenario, 2));

    private static readonly Lazy<MultipathMap[]> Maps = new(() =>
    {
        using Scratch scratch = new();
        LoneStation day = new(Scenario, 0);
        return Array.ConvertAll(Roofs, roof => ParseMap(Written(LoneWatch.MapOf(LoneWatch.Learn(day, roof, scratch.Folder)))));
    });

    [Fact]
    public void Eleven_of_twelve_changes_are_noticed_within_two_hours()
    {
        double?[] minutes = Array.ConvertAll(RoofChange.All(Seed), change =>
            LoneWatch.MinutesToAlarm(new LoneWatch(Maps.Value[change.Before]).Play(Watched.Value, Roofs[change.Before], change, hours: 2)));

        Assert.DoesNotContain(minutes, one => one < 0);
        Assert.InRange(minutes.Count(one => one <= 120), 11, 12);
    }

    [Fact]
    public void Snow_takes_out_the_whole_map_and_the_thaw_brings_it_back()
    {
        (LoneWatch watch, RoofChange snow) = (new(Maps.Value[0]), RoofChange.All(Seed)[0]);

        Finding under = watch.Play(Watched.Value, Roofs[0], snow, hours: 2).ToList()[^1];
        Finding after = watch.Play(Watched.Value.Epochs(LoneWatch.Site, snow.Epoch + 240, 240, _ => Roofs[0])).ToList()[^1];

        Assert.Equal((Verdict.Misfits, SkyPart.Whole), (under.Verdict, under.Changed));
        Assert.False(LoneWatch.IsAlarm(after));
    }

    [Fact]
    public void Half_a_day_of_drifting_gain_shifting_power_and_interference_raises_no_alarm()
    {
        Roof wetter = RoofChange.OnAnotherDay(Roofs[0], Seed, 2);

        List<Finding> findings = [.. new LoneWatch(Maps.Value[0]).Play(Watched.Value.Epochs(LoneWatch.Site, 0, 1440, _ => wetter))];

        Assert.DoesNotContain(findings, LoneWatch.IsAlarm);
        Assert.InRange(findings.Average(finding => finding.PatternShare) ?? 0, 0.7, 1.3);
    }

    // NSLG stands by the sea, and has ten minutes of interference on that day.
    [Fact]
    public void A_real_day_raises_no_alarm()
    {
        string folder = Outside.Data("networks/northumberland-2014");
        Catalog catalog = new([.. Directory.GetFiles(folder, "nslg032*"), .. Directory.GetFiles(folder, "nslg036*")], null, Gains.Quiet);
        (DateOnly Date, StationDay[] Stations)[] days = [.. DayReader.Read(catalog.Sources, Gains.Quiet)];
        StationDay first = days[0].Stations[0];
        SignalPattern pattern = new([.. PatternLearner.PassesOf(days[0].Date, first, first.Setup.Position!.Value, catalog.Orbits)]);

        (bool IsAlarm, double? Coverage)[] tests =
        [
            .. LoneWatch.Play(pattern, days[1].Date, days[1].Stations[0], catalog.Orbits)
                .Select(watch => (LoneWatch.IsAlarm(watch), watch.Coverage)),
        ];

        Assert.DoesNotContain(tests, test => test.IsAlarm);
        Assert.InRange(tests.Average(test => test.Coverage) ?? 0, 0.5, 1);
    }

    [Fact]
    public void Without_signal_strength_the_code_shows_a_change()
    {
        static Ripple?[] Code(double phase) => [null, null, Waves(phase), Waves(phase)];
        static Ripple? Waves(double phase) => Ripple.Of(Wave(phase), Wave(0));
        static float[] Wave(double phase) => [.. Enumerable.Range(0, 60).Select(epoch => (float)Math.Sin((epoch / 3.0) + phase))];

        Assert.True(PatternComparison.OnTrack(default, Vector3.UnitZ, Code(0), 0) is { IsSame: true, HasStrength: false });
        Assert.True(
            PatternComparison.OnTrack(default, Vector3.UnitZ, Code(Math.PI), 0) is { Differs: true, Factors: [_, _, { Value: < 0 }, _] });
    }

    [Fact]
    public void Calibration_writes_the_pattern_into_the_map_and_says_when_stored_days_give_none()
    {
        using Scratch scratch = new();
        Scenario scenario = new(5) { Sites = [Site.PaperNetwork[0], Site.Helper], Hours = 2, WriteRtcm = false, WriteTruth = false };
        new NetworkSimulation(scenario, scratch["in"]).Write(1, _ => { });
        CalibrationOptions options = new() { Stations = ["DESS"], Method = CalibrationMethod.Paper };
        StationOutcome Calibrate(string input, string output) =>
            Calibrator.Calibrate(new Catalog([scratch[input]], null, Gains.Quiet), options, scratch[output], Gains.Quiet)
                .Single(outcome => outcome.Station.Name == "DESS");

        Calibrate("in", "out");

        Assert.InRange(MapFile.Read(scratch["out/DESS.map.csv"]).Header.Pattern!.Passes.Count, 12, 35);
        File.Delete(scratch["out/DESS.map.csv"]);
        Assert.NotNull(Calibrate("out/days", "beside").Map!.Header.Pattern);
        File.Delete(scratch["out/DESS.map"]);
        Assert.Contains(Calibrate("out/days", "bare").Notes, note => note.Contains("only this map's phase", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("# signal_pattern: 1 ", "# signal_pattern: 2 ", "of a format that this version does not read")]
    [InlineData("# signal_pattern: 1 ", "# signal_pattern: 1 AAAA", "is damaged")]
    [InlineData("# signal_pattern: 1 ", "# signal_pattern: 1 ?", "is damaged")]
    [InlineData("\nazimuth", "\n# signal_pattern: 1 ?\nazimuth", "is damaged")]
    public void A_pattern_that_cannot_be_read_earns_a_warning_and_leaves_the_map_good(string old, string edit, string warning)
    {
        SignalPass pass = new(GnssSystem.Gps, [Vector3.UnitX, Vector3.UnitZ], [.. Enumerable.Repeat(Vector4.One, 11)]);
        MapHeader header = new() { Pattern = new SignalPattern([pass]) };
        string text = Written(MultipathMap.Sample(header, SkyGrid.Regular(30, 30), [Band.L1], (_, _) => 3))
            .Replace(old, edit, StringComparison.Ordinal);
        List<string> warnings = [];

        MultipathMap map = MapFile.Parse(System.Text.Encoding.UTF8.GetBytes(text), "m.csv", warnings.Add, mustBeWhole: true);

        Assert.Contains(warning, Assert.Single(warnings));
        Assert.Equal((null, 3), (map.Header.Pattern, Math.Round(map.MillimetresAt(new LookAngle(10, 40), Band.L1), 3)));
    }

    [Fact]
    public void A_part_of_the_sky_is_named_through_north_and_masks_only_itself()
    {
        SkyPart part = SkyPart.Of([new(330, 30, 0, 30), new(0, 360, 60, 90)]);
        MultipathMap map = WavyMap(), masked = map.Without(part);

        Assert.Equal((14, part), (part.Count, SkyPart.Of(part.ToAreas())));
        Assert.Equal("azimuth 330° to 30° at elevation 0° to 30° and azimuth 0° to 360° at elevation 60° to 90°", $"{part}");
        Assert.All((LookAngle[])[new(350, 20), new(20, 10), new(100, 70)], look => Assert.Equal(0, masked.MillimetresAt(look, Band.L1)));
        Assert.All((LookAngle[])[new(40, 20), new(350, 40)], look =>
            Assert.Equal(map.MillimetresAt(look, Band.L1), masked.MillimetresAt(look, Band.L1)));
        Assert.Same(map, map.Without(default));
    }

    // The error of a code loop for one echo of a short delay: α·δ·(cos φ + α) / (1 + 2α·cos φ + α²).
    [Fact]
    public void The_simulated_code_has_the_multipath_of_the_closed_formula()
    {
        Reflector plane = new(1.5, 0.3, 180, 60);
        Roof roof = new(plane);
        Assert.All(Enumerable.Range(10, 30).Select(elevation => new LookAngle(180, elevation)), look =>
        {
            (double damping, double delay) = plane.Reflect(look);
            double cos = Math.Cos(Math.Tau * delay / Band.L1.WavelengthMetres());
            Assert.Equal(
                damping * delay * (cos + damping) / (1 + (2 * damping * cos) + (damping * damping)),
                roof.CodeErrorsMetres(look, [Band.L1], 0, roof.Received(look, [Band.L1]))[0],
                0.005);
        });
    }
}
