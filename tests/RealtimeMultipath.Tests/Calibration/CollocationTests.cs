using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>Small simulated networks, judged against the closed formula of their roofs.</summary>
[Trait("Speed", "Slow")]
public sealed class CollocationTests : IDisposable
{
    private static readonly Site Dess = Site.PaperNetwork[0];
    private static readonly Site[] Clean = [.. Site.PaperNetwork.Skip(4).Take(2)];

    private readonly Scratch _scratch = new();
    private readonly RunLog _log = new(_ => { }, _ => { });

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_band_is_mapped_and_its_sigmas_are_of_the_size_of_its_errors()
    {
        StationOutcome outcome = Calibrate(OfAllSystems(Dess) with { Signals = SignalSet.AllBands }, days: 2)["DESS"];

        Assert.Equal(Bands.All, outcome.Map!.Bands);
        Assert.All(Bands.All, band => Assert.InRange(FractionLeft(outcome, Dess, band), 0, 0.4));
        int[] cells =
        [
            .. Enumerable.Range(0, outcome.Map.Grid.Cells)
                .Where(cell => outcome.Map.IsPresent(cell) && Seen(outcome, outcome.Map.Grid.Centre(cell))),
        ];
        double errors = cells.Sum(cell =>
            Math.Pow(outcome.Map.MillimetresOf(cell, 0) - (1000 * Dess.Roof.PhaseErrorMetres(outcome.Map.Grid.Centre(cell), Band.L1)), 2));
        Assert.InRange(Math.Sqrt(errors / cells.Sum(cell => Math.Pow(outcome.Map.SigmaOf(cell, 0)!.Value, 2))), 0.3, 3);

        // No satellite passes the celestial pole.
        Assert.Equal(0, outcome.Map.MillimetresAt(new LookAngle(0, 45), Band.L1));
    }

    [Fact(Explicit = true)]
    public void Three_stations_that_all_suffer_in_the_same_sky_each_get_their_own_map()
    {
        Site[] sites =
        [
            Dess,
            Clean[0] with { Roof = new(new Reflector(1.4, 0.24, 240, 110)) },
            Clean[1] with { Roof = new(new Reflector(2, 0.24, 280, 110)) },
        ];

        var outcomes = Calibrate(OfAllSystems(Dess) with { Sites = sites }, days: 2);

        Assert.All(sites, site => Assert.InRange(FractionLeft(outcomes[site.Name], site, Band.L1), 0, 0.45));
    }

    [Fact]
    public void A_reflector_too_distant_for_a_plane_fit_gets_fine_cells_and_harms_neither_carrier()
    {
        Site far = Dess with { Roof = new(new Reflector(7.5, 0.24, 200, 80)) };

        StationOutcome outcome = Calibrate(Of(far), days: 3)["DESS"];

        Assert.Equal(0.1, outcome.Map!.Grid.Elevation.StepDegrees);
        Assert.All([Band.L1, Band.L2], band => Assert.InRange(FractionLeft(outcome, far, band), 0, 0.95));
    }

    [Fact]
    public void A_day_of_snow_is_named_and_left_out()
    {
        var outcomes = Calibrate(Of(Dess) with { SnowDays = [2] }, days: 3);

        Assert.Equal([new DateOnly(2024, 5, 7)], outcomes["DESS"].Evidence!.DaysLeftOut);
        Assert.Contains(_log.Warnings, warning => warning.StartsWith("DESS, 2024-05-07: left out", StringComparison.Ordinal));
        Assert.InRange(FractionLeft(outcomes["DESS"], Dess, Band.L1), 0, 0.35);
        Assert.All(Clean, site => Assert.Null(outcomes[site.Name].Map));
    }

    [Fact]
    public void Neither_a_storm_nor_an_unknown_antenna_nor_wrong_headers_give_a_clean_station_a_map()
    {
        var outcomes = Calibrate(
            OfAllSystems(Dess with { Roof = new() }) with
            {
                StormDays = [1, 2],
                MixedAntennas = true,
                HeaderErrorMetres = 3,
            },
            days: 2);

        Assert.All(outcomes.Values, outcome => Assert.Equal((null, 7), (outcome.Map, outcome.Evidence!.BandsAtZero.Count)));
    }

    [Fact]
    public void A_change_of_antenna_starts_a_new_map()
    {
        Site rebuilt = Dess with { Roof = new(new Reflector(1.6, 0.24, 150, 80)) };
        new NetworkSimulation(Of(rebuilt) with { MixedAntennas = true }, _scratch.Folder).Write(2, _ => { });

        StationOutcome outcome = Calibrate(Of(Dess), days: 1)["DESS"];

        Assert.Equal(
            ("SIMULATED2      NONE", new DateOnly(2024, 5, 7)),
            (outcome.Map!.Header.Antenna, Assert.Single(outcome.Station.Days)));
        Assert.InRange(FractionLeft(outcome, rebuilt, Band.L1), 0, 0.5);
        Assert.Contains(_log.Warnings, warning => warning.StartsWith("DESS: the antenna changes", StringComparison.Ordinal));
    }

    private static Scenario OfAllSystems(Site first) => new(21) { Sites = [first, .. Clean], WriteRtcm = false, WriteTruth = false };

    // One system whose tracks repeat daily, and one whose tracks do not.
    private static Scenario Of(Site first) => OfAllSystems(first) with { Systems = [GnssSystem.Gps, GnssSystem.Galileo] };

    private static bool Seen(StationOutcome outcome, LookAngle look) =>
        look.ElevationDegrees > 10 && outcome.Station.Coverage.SamplesAt(look) > 0;

    /// <summary>The root mean square of the multipath that the map leaves, over that of all.</summary>
    private static double FractionLeft(StationOutcome outcome, Site site, Band band)
    {
        var grid = SkyGrid.Regular(3, 0.2);
        (double Truth, double Mapped)[] cells =
        [
            .. Enumerable.Range(0, grid.Cells).Select(grid.Centre).Where(look => Seen(outcome, look))
                .Select(look => (1000 * site.Roof.PhaseErrorMetres(look, band), outcome.Map!.MillimetresAt(look, band))),
        ];
        return Math.Sqrt(cells.Sum(cell => Math.Pow(cell.Truth - cell.Mapped, 2)) / cells.Sum(cell => cell.Truth * cell.Truth));
    }

    private Dictionary<string, StationOutcome> Calibrate(Scenario scenario, int days)
    {
        new NetworkSimulation(scenario, _scratch.Folder).Write(days, _ => { });
        return Calibrator.Estimate(new Catalog([_scratch["rinex"]], null, _log), new(), _scratch["out"], _log).Outcomes
            .ToDictionary(outcome => outcome.Station.Name);
    }
}
