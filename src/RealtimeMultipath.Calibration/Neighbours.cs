using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration;

/// <summary>Whom a station is compared with, when its map is judged.</summary>
internal static class Neighbours
{
    public const double ReachMetres = 150_000;

    private const int Count = 3;

    /// <summary>The nearest first. The station itself is none, nor is another stream of its antenna, with the same multipath.</summary>
    public static IEnumerable<T> Nearest<T>(Ecef station, IEnumerable<T> candidates, Func<T, Ecef> positionOf) => candidates
        .Where(other => positionOf(other).DistanceTo(station) is > 1 and <= ReachMetres)
        .OrderBy(other => positionOf(other).DistanceTo(station))
        .Take(Count);
}
