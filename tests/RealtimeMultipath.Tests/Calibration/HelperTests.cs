using System.Text.RegularExpressions;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>A helper that is moved within a day, and whose files do not say so.</summary>
[Trait("Speed", "Slow")]
public sealed class HelperTests : IDisposable
{
    private static readonly Site Dess = Site.PaperNetwork[0].In(Scene.Points, seed: 31);
    private static readonly CalibrationOptions Options = new() { Stations = ["DESS"], Helpers = ["HELP"] };

    private readonly Scratch _scratch = new();
    private readonly RunLog _log = Gains.Quiet;

    public void Dispose() => _scratch.Dispose();

    // It keeps its locks throughout. From 90 to 100 minutes it stands at a third place, as while it is carried.
    [Theory]
    [InlineData(400, 0, SignalSet.F9P)]
    [InlineData(3, 0.2, SignalSet.L1)]
    [InlineData(0, 0.3, SignalSet.Demo)]
    public void Each_occupation_is_found_with_its_place(double eastMetres, double upMetres, SignalSet signals)
    {
        Site second = Moved(eastMetres, upMetres);

        SolvedDay? day = Solve(signals, (0, Site.Helper), (90, Moved(1, 1)), (100, second));

        Assert.Equal(["0-88", "100-1440"], OccupationsOf(day).Select(one => $"{one.FirstSecond / 120 * 2}-{one.LastSecond / 120 * 2}"));
        Ecef moved = OccupationsOf(day)[1].Offset - OccupationsOf(day)[0].Offset;
        Assert.InRange(moved.DistanceTo(second.Position - Site.Helper.Position), 0, 0.005);
        Assert.InRange(ErrorMm(day), 0, 4);
        Assert.Empty(_log.Warnings);
    }

    [Fact]
    public void A_knock_of_three_centimetres_ends_an_occupation()
    {
        SolvedDay? day = Solve(SignalSet.F9P, (0, Site.Helper), (97, Moved(0.03, 0)));

        Assert.Equal(0.03, (OccupationsOf(day)[1].Offset - OccupationsOf(day)[0].Offset).Length(), 0.005);
        Assert.DoesNotContain(OccupationsOf(day), one => one.Holds(96 * 60) && one.Holds(98 * 60));
    }

    [Fact]
    public void A_rover_at_work_is_left_out_and_named()
    {
        Assert.Null(Solve(SignalSet.L1, [.. Enumerable.Range(0, 12).Select(i => (15 * i, Moved(i % 3, 0)))]));
        Assert.Contains(_log.Warnings, warning => Regex.IsMatch(warning, "^HELP, 2024-05-06: 3.0 h are left out.*not stand still for 30"));
    }

    // The errors of this baseline are a good part of a cycle. The move is added to the real codes and phases.
    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void Under_real_trees_a_helper_has_one_occupation_and_two_if_it_is_moved(double eastMetres)
    {
        const int MoveSecond = 5 * 3600;
        Catalog catalog = new(new Rosalia(Outside.Data("networks/rosalia-2025")).SecondDay, null, _log);
        (DateOnly date, StationDay[] days) = DayReader.Read(catalog.Sources, _log).First();
        RangeModel model = new(days[1], new DayOrbits(date, days, catalog.Orbits, _log), null, null);
        (StationDay moved, Ecef position) = (new("HELP", days[1].Setup with { Position = null }), days[1].Setup.Position!.Value);
        (EpochPicker picker, Ecef move) = (new(), new Horizon(position).ToEcef(eastMetres, 0, 0));
        foreach (Sighting one in model.At(position).Sightings)
        {
            GpsTime time = Day.TimeOf(date, one.Epoch);
            EpochRows rows = moved.RowsAt(time, picker.HalfMinuteOf(time), picker, "moved");
            double nearer = one.Second < MoveSecond ? 0 : move.Dot(new(one.Direction.X, one.Direction.Y, one.Direction.Z));
            foreach (Band band in days[1].BandsOf(one.Satellite).Where(band => model.CarrierOf(one, band).HasPhase))
            {
                Carrier real = model.CarrierOf(one, band);
                moved.OfferCode(one.Satellite, band, rows, real.CodeRank, real.CodeMetres - nearer);
                moved.OfferPhase(one.Satellite, band, rows, real.PhaseRank, real.PhaseMetres(band.WavelengthMetres()) - nearer, false, 0);
            }
        }

        Occupation[] occupations = OccupationsOf(new NetworkSolver(catalog, Options, _log).Solve(date, [days[0], moved]));

        Assert.True(occupations.Length == (eastMetres == 0 ? 1 : 2), string.Join('\n', occupations.AsEnumerable()));
        Assert.InRange((occupations[^1].Offset - occupations[0].Offset).DistanceTo(move), 0, 0.02);
        Assert.InRange(occupations.Sum(one => Math.Min(12 * 3600, one.LastSecond) - one.FirstSecond), 11.5 * 3600, 12 * 3600);
    }

    [Fact]
    public void Files_of_one_helper_stay_together_whatever_positions_they_state()
    {
        string[] first = Epochs(SignalSet.L1, Site.Helper), second = Epochs(SignalSet.L1, Moved(400, 0));
        _scratch.Write("in/morning.obs", string.Concat(first[..181]));
        _scratch.Write("in/noon.obs", string.Concat([second[0], .. second[201..]]));

        Catalog catalog = new([_scratch["rinex"], _scratch["in"]], [], ["help"], null, _log);
        Survey survey = Survey.Of(new DayStore(catalog, Options, null, _log).Solve(), Options, _log);

        Assert.Empty(_log.Warnings);
        Assert.Matches(
            @"^HELP stood at 2 spots for 2.[89] h, which covers 1[1-4] % of the GPS satellites' tracks, and 0 % from 4 spots or more\. "
                + @"Next, set it up at any spot, from 03:(00|15) to (23:45|00:00) UTC \(on 2024-05-07",
            $"{survey["DESS"].HelperCoverage}");
    }

    [Fact]
    public void Unattended_a_helper_is_enough_for_a_map_and_its_days_outlast_the_window()
    {
        Scenario scenario = Of(SignalSet.L1, Site.Helper) with { Hours = 5, OnDay = (site, day) => site == Dess ? site : Moved(day, 0) };
        new NetworkSimulation(scenario, _scratch.Folder).Write(3, _ => { });
        RollingOptions options = new() { Targets = ["DESS"], WindowDays = 1, Today = NetworkSimulation.FirstDay.AddDays(2) };
        Proposal Run(RollingOptions options) =>
            new RollingCalibration(new Catalog([_scratch["rinex"], _scratch["helper"]], null, _log), options, _scratch["data"], _log)
                .Run().Single();

        // It is taken out of the configuration after the first run, and then the roof changes.
        Proposal early = Run(options with { Helpers = ["HELP"], Today = options.Today.AddDays(-1) }), late = Run(options);
        Proposal changed = Run(options with { FirstDays = new Dictionary<string, DateOnly> { ["DESS"] = options.Today.AddDays(-1) } });

        Assert.Contains("HELP stood at 1 spot for 5 h", early.Remark);
        Assert.Contains("HELP stood at 2 spots for 10 h", late.Remark);
        Assert.Contains("HELP stood at 1 spot for 5 h", changed.Remark);
        Assert.InRange(late.Trial!.ScatterMm(late.Map) / late.Trial.ScatterMm(null), 0.5, 0.95);

        // It also serves as the rover, wherever it stands that day.
        HeldOutRover rover = late.FindRover()!;
        Assert.Equal("HELP", rover.Name);
        Assert.InRange(FixVerdicts.RatesOf(rover.OnOrdinaryMount(late.Map).OfAllSystems).Right, 0.3, 1);
    }

    private static Site Moved(double eastMetres, double upMetres) => Site.Helper with
    {
        EastKilometres = Site.Helper.EastKilometres + (eastMetres / 1000),
        HeightMetres = Site.Helper.HeightMetres + upMetres,
    };

    private static Scenario Of(SignalSet signals, Site helper) =>
        new(31)
        {
            Sites = [Dess, helper],
            Signals = signals,
            Systems = [GnssSystem.Gps, GnssSystem.Galileo],
            Hours = 3,
            WriteRtcm = false,
            WriteTruth = false,
        };

    private static Occupation[] OccupationsOf(SolvedDay? day) => day!["HELP"]!.Facts.Occupations!;

    /// <summary>The root mean square on L1 of what is not the base's multipath.</summary>
    private static double ErrorMm(SolvedDay? day) => Math.Sqrt(day!.ShortDifferences("DESS", "HELP")!
        .Where(sample => float.IsFinite(sample.Mm[(int)Band.L1]))
        .Average(sample => Math.Pow(sample.Mm[(int)Band.L1] - (1000 * Dess.Roof.PhaseErrorMetres(sample.Look, Band.L1)), 2)));

    /// <summary>The helper's header, and then its epochs.</summary>
    private string[] Epochs(SignalSet signals, Site helper)
    {
        new NetworkSimulation(Of(signals, helper), _scratch.Folder).Write(1, _ => { });
        return Regex.Split(File.ReadAllText(_scratch["helper/2024-05-06/HELP_2024-05-06.obs"]), "(?<=\n)(?=> )");
    }

    private SolvedDay? Solve(SignalSet signals, params (int Minute, Site Site)[] course)
    {
        var logs = course.Select(leg => leg.Site).DistinctBy(site => site.Position)
            .ToDictionary(site => site.Position, site => Epochs(signals, site));
        string path = _scratch.Write("help.obs", string.Concat(
            Enumerable.Range(0, 361).Select(i => logs[course.Last(leg => 2 * leg.Minute < Math.Max(1, i)).Site.Position][i])));
        return new DayStore(new Catalog([_scratch["rinex"], path], null, _log), Options, null, _log).Solve().SingleOrDefault();
    }
}
