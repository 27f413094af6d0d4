namespace RealtimeMultipath.Calibration.Network;

/// <summary>Whom a station is compared with.</summary>
public static class Neighbours
{
    public const double ReachMetres = 150_000;

    // Two streams this close come from one antenna, or from two that stand on one mast and see the same reflections.
    private const double SameAntennaMetres = 1;

    public static bool ShareAntenna(Ecef first, Ecef second) => first.DistanceTo(second) <= SameAntennaMetres;

    /// <summary>At any distance, and as <see cref="Nearest"/> gives them.</summary>
    internal static IEnumerable<T> All<T>(Ecef station, IEnumerable<T> candidates, Func<T, Ecef> positionOf) =>
        Nearest(station, candidates, positionOf, int.MaxValue, double.PositiveInfinity);

    /// <summary>The nearest first. Another stream of the station's antenna is none, and each antenna counts once.</summary>
    internal static IEnumerable<T> Nearest<T>(
        Ecef station, IEnumerable<T> candidates, Func<T, Ecef> positionOf, int count = 3, double reachMetres = ReachMetres)
    {
        List<Ecef> antennas = [station];
        foreach (T other in candidates.OrderBy(other => positionOf(other).DistanceTo(station)))
        {
            Ecef position = positionOf(other);
            if (antennas.Count <= count && position.DistanceTo(station) <= reachMetres && !SharesAnyAntenna(position, antennas))
            {
                antennas.Add(position);
                yield return other;
            }
        }
    }

    // The watchdog asks this of every pair of stations, so it is a plain loop, which allocates nothing.
    private static bool SharesAnyAntenna(Ecef position, List<Ecef> antennas)
    {
        foreach (Ecef antenna in antennas)
        {
            if (ShareAntenna(antenna, position))
            {
                return true;
            }
        }

        return false;
    }
}
