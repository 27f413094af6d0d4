using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>Stations that are calibrated together. Its size is bounded, so a network's cost grows linearly with its stations.</summary>
/// <param name="Core">The stations that get their maps from it.</param>
/// <param name="Members">Those, and the nearest neighbours of each.</param>
internal sealed record Neighbourhood(string[] Core, string[] Members)
{
    private const int MaxCore = 12;

    public static IEnumerable<Neighbourhood> Of(IEnumerable<string> targets, IReadOnlyDictionary<string, Ecef> positions) =>
        Clusters([.. targets.Order(StringComparer.Ordinal)], positions)
            .SelectMany(cluster => Halve(cluster, positions))
            .Select(core => new Neighbourhood(
                [.. core.Order(StringComparer.Ordinal)], [.. core.Union(core.SelectMany(name => Nearest(name, positions, core.Count)))]));

    // A lone base has nobody else's neighbours to draw on.
    private static IEnumerable<string> Nearest(string name, IReadOnlyDictionary<string, Ecef> positions, int coreCount) =>
        Neighbours.Nearest(positions[name], positions.Keys, other => positions[other], coreCount == 1 ? 8 : 3);

    private static IEnumerable<List<string>> Clusters(List<string> open, IReadOnlyDictionary<string, Ecef> positions)
    {
        while (open.Count > 0)
        {
            List<string> cluster = [open[0]];
            open.RemoveAt(0);
            for (int i = 0; i < cluster.Count; i++)
            {
                bool IsNear(string name) => positions[name].DistanceTo(positions[cluster[i]]) <= Neighbours.ReachMetres;
                cluster.AddRange(open.FindAll(IsNear));
                open.RemoveAll(IsNear);
            }

            yield return cluster;
        }
    }

    private static IEnumerable<List<string>> Halve(List<string> names, IReadOnlyDictionary<string, Ecef> positions)
    {
        if (names.Count <= MaxCore)
        {
            return [names];
        }

        Func<string, double>[] axes = [name => positions[name].X, name => positions[name].Y, name => positions[name].Z];
        List<string> sorted = [.. names.OrderBy(axes.MaxBy(axis => names.Max(axis) - names.Min(axis))!)];
        return Halve(sorted[..(names.Count / 2)], positions).Concat(Halve(sorted[(names.Count / 2)..], positions));
    }
}
