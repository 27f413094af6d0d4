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
        // Each cost is worked out once, when it is first needed. Zero stands for one that is not known yet.
        double[,] costs = new double[stations.Length, stations.Length];
        double Cost((int Near, int Far) edge)
        {
            if (costs[edge.Near, edge.Far] == 0)
            {
                costs[edge.Near, edge.Far] = CostOf(stations[edge.Near], stations[edge.Far]);
            }

            return costs[edge.Near, edge.Far];
        }

        // For each station that the tree does not reach yet, "open" holds the cheapest baseline to it from the tree.
        List<(int Near, int Far)> tree = [];
        List<(int Near, int Far)> open = [.. Enumerable.Range(1, stations.Length - 1).Select(far => (0, far))];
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
    public static (int Near, int Far)[] Shortcuts(StationResiduals[] stations, List<(int Near, int Far)> tree)
    {
        List<(int Near, int Far)> shortcuts = [];
        IEnumerable<int> all = Enumerable.Range(0, stations.Length);
        for (int own = 0; own < stations.Length; own++)
        {
            foreach (int other in Neighbours.Nearest(stations[own].Position, all, one => stations[one].Position, 2))
            {
                int near = Math.Min(own, other);
                int far = Math.Max(own, other);
                bool isShort = stations[near].Position.DistanceTo(stations[far].Position) <= ShortBaseline.MaxMetres;
                bool isInTree = tree.Contains((near, far)) || tree.Contains((far, near));
                if (isShort && !isInTree && !shortcuts.Contains((near, far)))
                {
                    shortcuts.Add((near, far));
                }
            }
        }

        return [.. shortcuts];
    }

    private static double CostOf(StationResiduals near, StationResiduals far)
    {
        double metres = near.Position.DistanceTo(far.Position);

        // A short baseline can use any one carrier, and a long one needs a pair.
        int CommonIn(GnssSystem system) => metres <= ShortBaseline.MaxMetres
            ? Bands.All.Max(band => PhaseCounts.InCommon(near.Counts, far.Counts, system, band, band))
            : CarrierPair.Of(system).Select(pair => PhaseCounts.InCommon(near.Counts, far.Counts, system, pair.First, pair.Second))
                .DefaultIfEmpty().Max();
        return (metres + NearMetres) / Math.Pow(1 + Enum.GetValues<GnssSystem>().Sum(CommonIn), 2);
    }
}
