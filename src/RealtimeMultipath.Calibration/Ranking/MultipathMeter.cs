using RealtimeMultipath.Calibration.Collocation.Differencing;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Calibration.Ranking;

/// <summary>How much multipath a station has.</summary>
/// <param name="Millimetres">Its root mean square over the sky, scaled to L1.</param>
/// <param name="BestGainPercent">How much less the residuals would scatter without any of it.</param>
/// <param name="HoldsNeighbours">It was measured against one receiver alone, and so holds that receiver's multipath too.</param>
internal readonly record struct MeasuredMultipath(double Millimetres, double BestGainPercent, bool HoldsNeighbours);

/// <summary>
/// Measures each station's multipath in the solved days, before any map is made. A station is compared with two separate groups of
/// its neighbours. What shows against both is its own, since their multipath is not alike: see <see cref="OwnScatter"/>.
/// </summary>
internal sealed class MultipathMeter
{
    // An hour of eight satellites. With less, the few tracks say nothing of the rest of the sky.
    private const int MinSamples = 8 * Day.EpochsPerHour;

    private readonly Dictionary<(string Station, DateOnly Date), DaySums> _sums = [];

    /// <summary>Passes the days on, and measures each on its way, so that none is solved or read twice.</summary>
    public IEnumerable<SolvedDay> Watch(IEnumerable<SolvedDay> days)
    {
        foreach (SolvedDay day in days)
        {
            Measure(day);
            yield return day;
        }
    }

    /// <param name="isOwner">The multipath whose owner the data cannot show is this station's.</param>
    /// <returns>Null if the data do not tell.</returns>
    public MeasuredMultipath? Of(StationSurvey station, bool isOwner)
    {
        OwnScatter againstBoth = default;
        OwnScatter againstOne = default;
        foreach (DateOnly date in station.Days)
        {
            DaySums day = _sums.GetValueOrDefault((station.Name, date));
            againstBoth += day.AgainstBothSides;
            againstOne += day.AgainstOneSide;
        }

        if (againstBoth.Count >= MinSamples)
        {
            return FiguresOf(againstBoth, holdsNeighbours: false);
        }

        return isOwner && againstOne.Count >= MinSamples ? FiguresOf(againstOne, holdsNeighbours: true) : null;
    }

    private static MeasuredMultipath FiguresOf(OwnScatter scatter, bool holdsNeighbours)
    {
        // At a clean station, noise can leave the estimated variance a little below zero.
        double varianceMm2 = Math.Max(0, scatter.SmoothMm2);
        double share = scatter.Whole > 0 ? Math.Clamp(scatter.Smooth / scatter.Whole, 0, 1) : 0;
        return new MeasuredMultipath(Math.Sqrt(varianceMm2), 100 * (1 - Math.Sqrt(1 - share)), holdsNeighbours);
    }

    private static DaySums SumsOf(SolvedDay day, CleanedStation station, CleanedStation[] network)
    {
        List<Pass> passes = PassBuilder.Build(day, station, network, isOwner: false);
        OwnScatter againstBoth = OwnScatter.Of(passes.Select(WithBothSidesOnly));
        if (againstBoth.Count >= MinSamples)
        {
            return new DaySums(againstBoth, AgainstOneSide: default);
        }

        return new DaySums(againstBoth, OwnScatter.Of(PassBuilder.Build(day, station, network, isOwner: true)));
    }

    private static Pass WithBothSidesOnly(Pass pass) => pass with { Series = Array.FindAll(pass.Series, series => series.HasBothSides) };

    private void Measure(SolvedDay day)
    {
        CleanedStation[] network = InParallel.Map(day.Stations, station => new CleanedStation(station, model: null));
        DaySums[] sums = InParallel.Map(network, station => SumsOf(day, station, network));
        foreach ((SolvedStation station, DaySums ofStation) in day.Stations.Zip(sums))
        {
            _sums[(station.Name, day.Date)] = ofStation;
        }
    }

    private readonly record struct DaySums(OwnScatter AgainstBothSides, OwnScatter AgainstOneSide);
}
