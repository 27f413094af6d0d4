namespace RealtimeMultipath.Calibration.Signals;

/// <summary>On how many half minutes of a day a station has each satellite's phase on each band.</summary>
internal sealed class PhaseCounts
{
    private readonly Dictionary<Satellite, int[]> _counts = [];

    public IEnumerable<Band> Tracked => Bands.All.Where(band => _counts.Values.Any(counts => counts[(int)band] > 0));

    /// <summary>The pair of each system that both stations track most, by the system's number; null where there is none.</summary>
    public static CarrierPair?[] PairsOf(PhaseCounts first, PhaseCounts second) => Array.ConvertAll(
        Enum.GetValues<GnssSystem>(), system => CarrierPair.Best(system, pair => InCommon(first, second, system, pair.First, pair.Second)));

    /// <summary>At most so many observations have both bands at both stations.</summary>
    public static int InCommon(PhaseCounts first, PhaseCounts second, GnssSystem system, Band one, Band other) => first._counts
        .Where(entry => entry.Key.System == system)
        .Sum(entry => second._counts.GetValueOrDefault(entry.Key) is { } theirs
            ? Math.Min(Math.Min(entry.Value[(int)one], entry.Value[(int)other]), Math.Min(theirs[(int)one], theirs[(int)other]))
            : 0);

    public int[] Of(Satellite satellite)
    {
        if (!_counts.TryGetValue(satellite, out int[]? counts))
        {
            counts = new int[Bands.Count];
            _counts[satellite] = counts;
        }

        return counts;
    }
}
