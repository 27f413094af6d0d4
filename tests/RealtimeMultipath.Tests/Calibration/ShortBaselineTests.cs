using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>A simulated base and a helper 100 m from it, judged against the base's true multipath.</summary>
[Trait("Speed", "Slow")]
public sealed class ShortBaselineTests : IDisposable
{
    private static readonly Site Dess = Site.PaperNetwork[0].In(Scene.Points, seed: 31);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Under_trees_the_residuals_are_the_multipath_down_to_the_horizon_and_between_losses_of_lock()
    {
        Site trees = Dess.In(Scene.Foliage, seed: 31);

        ShortSample[] samples = [.. Solve(Of(trees) with { Hours = 3, HeaderErrorMetres = 5 }).ShortDifferences("DESS", "HELP")!];

        // A loss of lock is flagged in the column behind a phase.
        int losses = File.ReadLines(Directory.GetFiles(_scratch["rinex"], "DESS*", SearchOption.AllDirectories)[0])
            .Count(line => line is ['G', >= '0' and <= '9', ..] && line.Length > 33 && line[33] == '1');
        Assert.InRange(losses, 40, int.MaxValue);

        // The simulated receivers track from 7°.
        Assert.InRange(samples.Min(sample => sample.ElevationDegrees), 7, 7.5);
        Assert.All([Band.L1, Band.L2, Band.L5, Band.B1I, Band.G1], band => Assert.InRange(FractionLeft(samples, trees, band), 0, 0.5));
    }

    [Fact]
    public void Fast_epochs_are_averaged_to_normal_points()
    {
        Site clean = Dess with { Roof = new() };
        (int Count, double Mm) Noise(int intervalSeconds)
        {
            float[] mm =
            [
                .. Solve(Of(clean) with { Hours = 1, IntervalSeconds = intervalSeconds }).ShortDifferences("DESS", "HELP")!
                    .Select(sample => sample.Mm[(int)Band.L1]).Where(float.IsFinite),
            ];
            return (mm.Length, Math.Sqrt(mm.Average(value => value * value)));
        }

        var (slow, fast) = (Noise(30), Noise(1));

        Assert.Equal(3, 1.0 * fast.Count / slow.Count, 0.1);
        Assert.InRange(fast.Mm / slow.Mm, 0.2, 0.7);
    }

    [Theory]
    [InlineData(SignalSet.F9P, "L1 L2 E5b B1I G1 G2")]
    [InlineData(SignalSet.L1L5, "L1 L5 B1I G1", Explicit = true)]
    [InlineData(SignalSet.L1, "L1 B1I G1", Explicit = true)]
    public void Each_band_of_a_cheap_receiver_gets_a_column_that_helps_and_beats_the_smoother(SignalSet signals, string columns)
    {
        CheckBaseline check = new(Of(Dess) with { Signals = signals, Hours = 12, WriteTruth = true }, days: 1, _scratch.Folder);

        Calibrated run = check.Calibrate(1, CheckBaseline.Near);

        (Gains ours, Gains plain) = (check.Judge(run.Map), check.Judge(run.Smoothed(PlainSmoother.ForRoof(isShort: true))));
        Assert.Equal(columns, string.Join(' ', run.Map!.Bands));
        Assert.All(ours.All.Zip(plain.All), pair => Assert.InRange(pair.First, Math.Max(3, pair.Second - 1), 60));
        Assert.Contains("All of it is put on DESS, so its map also holds HELP's", run.Outcome.Notes[0]);
        Assert.Equal(2, run.Outcome.Notes.Count);
    }

    [Fact]
    public void A_helper_needs_no_coordinates_and_may_stand_elsewhere_each_day()
    {
        static Site Moved(Site site, int day) =>
            site.Name == "HELP" ? site with { EastKilometres = 0.05 * day, HeightMetres = 100 + day } : site;
        Scenario scenario = Of(Dess) with { Systems = [GnssSystem.Gps], Hours = 6, HeaderErrorMetres = 8, OnDay = Moved };
        new NetworkSimulation(scenario, _scratch.Folder).Write(2, _ => { });

        Calibrated run = new([_scratch["rinex"], _scratch["helper"]], "DESS", new() { Helpers = ["HELP"] }, _scratch["out"]);

        Assert.All(run.Log.Warnings, warning => Assert.Contains("ANTEX", warning));
        Assert.All(run.Days, day => Assert.InRange(FractionLeft([.. day.ShortDifferences("DESS", "HELP")!], Dess, Band.L2), 0, 0.85));
        Assert.Equal(["DESS"], run.Outcomes.Where(outcome => outcome.Map is not null).Select(outcome => outcome.Station.Name));
    }

    [Fact]
    public void A_second_stream_from_the_same_antenna_is_no_neighbour()
    {
        new NetworkSimulation(Of(Dess) with { Sites = [Dess, Dess with { Name = "TWIN" }], Hours = 3 }, _scratch.Folder).Write(1, _ => { });

        Calibrated run = new([_scratch["rinex"]], "DESS", new() { Stations = ["DESS"] }, _scratch["out"]);

        Assert.Null(run.Map);
        Assert.Contains("same antenna", run.Outcome.Remark);
        Assert.Contains(run.Log.Warnings, warning => warning.Contains("count as one antenna", StringComparison.Ordinal));
    }

    [Fact]
    public void A_lone_carrier_that_only_far_neighbours_see_is_named_with_what_would_help()
    {
        Scenario far = Of(Dess) with { Sites = [Dess, Site.PaperNetwork[4]], Signals = SignalSet.L1L5, Hours = 12 };
        new NetworkSimulation(far, _scratch.Folder).Write(1, _ => { });

        Calibrated run = new([_scratch["rinex"]], "DESS", new() { Stations = ["DESS"] }, _scratch["out"]);

        Assert.Equal([Band.L1, Band.L5, Band.B1I], run.Map!.Bands);
        Assert.Matches("No column for G1: .*second carrier.*within 3 km", run.Outcome.Notes[^1]);
    }

    private static Scenario Of(Site site) => new(31) { Sites = [site, Site.Helper], WriteRtcm = false, WriteTruth = false };

    /// <summary>The root mean square of the residuals less the true multipath, over that of the residuals.</summary>
    private static double FractionLeft(ShortSample[] samples, Site site, Band band)
    {
        ShortSample[] own = Array.FindAll(samples, sample => float.IsFinite(sample.Mm[(int)band]));
        double Left(ShortSample sample) =>
            Math.IEEERemainder(
                sample.Mm[(int)band] - (1000 * site.Roof.PhaseErrorMetres(sample.Look, band)), 1000 * band.WavelengthMetres());
        return Math.Sqrt(own.Sum(sample => Math.Pow(Left(sample), 2)) / own.Sum(sample => Math.Pow(sample.Mm[(int)band], 2)));
    }

    private SolvedDay Solve(Scenario scenario)
    {
        new NetworkSimulation(scenario, _scratch.Folder).Write(1, _ => { });
        RunLog log = Gains.Quiet;
        return new DayStore(new Catalog([_scratch["rinex"], _scratch["helper"]], null, log), new(), null, log).Solve().Single();
    }
}
