using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>Which baselines of a network are solved.</summary>
internal static class BaselineTree
{
    // Below this, a baseline gets no better by being shorter.
    private const double NearMetres = 1000;

    /// <summary>
    /// Prim's tree from the first station. Two stations with few observations in common count as far apart, so that none hangs on
    /// a station with a short day or with fewer carriers.
    /// </summary>
    public static List<(int Near, int Far)> Span(StationResiduals[] stations)
    {
        double[,] costs = new double[stations.Length, stations.Length];
        double Cost((int Near, int Far) edge) => costs[edge.Near, edge.Far] is > 0 and double known
            ? known
            : costs[edge.Near, edge.Far] = CostOf(stations[edge.Near], stations[edge.Far]);
        List<(int Near, int Far)> tree = [], open = [.. Enumerable.Range(1, stations.Length - 1).Select(far => (0, far))];
        while (open.Count > 0)
        {
            (int Near, int Far) next = open.MinBy(Cost);
            tree.Add(next);
            open =
            [
                .. open.Where(edge => edge != next).Select(edge => Cost((next.Far, edge.Far)) < Cost(edge) ? (next.Far, edge.Far) : edge),
            ];
        }

        return tree;
    }

    /// <summary>Short baselines to each station's nearest two that the tree lacks.</summary>
    public static (int Near, int Far)[] Shortcuts(StationResiduals[] stations, List<(int Near, int Far)> tree) =>
    [
        .. Enumerable.Range(0, stations.Length)
            .SelectMany(
                own =>
                    Neighbours.Nearest(stations[own].Position, Enumerable.Range(0, stations.Length), other => stations[other].Position, 2),
                (own, other) => (Near: Math.Min(own, other), Far: Math.Max(own, other)))
            .Distinct()
            .Where(edge => stations[edge.Near].Position.DistanceTo(stations[edge.Far].Position) <= ShortBaseline.MaxMetres
                && !tree.Contains(edge) && !tree.Contains((edge.Far, edge.Near))),
    ];

    private static double CostOf(StationResiduals near, StationResiduals far)
    {
        double metres = near.Position.DistanceTo(far.Position);
        int CommonIn(GnssSystem system) => metres <= ShortBaseline.MaxMetres
            ? Bands.All.Max(band => PhaseCounts.InCommon(near.Counts, far.Counts, system, band, band))
            : CarrierPair.Of(system).Select(pair => PhaseCounts.InCommon(near.Counts, far.Counts, system, pair.First, pair.Second))
                .DefaultIfEmpty().Max();
        return (metres + NearMetres) / Math.Pow(1 + Enum.GetValues<GnssSystem>().Sum(CommonIn), 2);
    }
}
