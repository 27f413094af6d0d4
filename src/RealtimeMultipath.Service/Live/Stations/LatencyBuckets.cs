namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// Counts all latencies since the start in fixed buckets, for Prometheus. One thread records, which allocates nothing, and any may read.
/// </summary>
internal sealed class LatencyBuckets
{
    private static readonly long[] UpperBoundsTicks = Array.ConvertAll(
        [25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 25_000, 100_000, 1_000_000],
        microseconds => microseconds * TimeSpan.TicksPerMicrosecond);

    // The last bucket has no upper bound.
    private readonly long[] _counts = new long[UpperBoundsTicks.Length + 1];
    private readonly long[] _sumsTicks = new long[UpperBoundsTicks.Length + 1];

    /// <summary>A bucket includes its upper bound.</summary>
    public static double[] UpperBoundsSeconds => Array.ConvertAll(UpperBoundsTicks, ticks => Seconds(ticks));

    public void Record(TimeSpan latency)
    {
        int bucket = 0;
        while (bucket < UpperBoundsTicks.Length && latency.Ticks > UpperBoundsTicks[bucket])
        {
            bucket++;
        }

        _sumsTicks[bucket] += latency.Ticks;
        _counts[bucket]++;
    }

    /// <summary>The buckets that are not empty. Their means, each taken so many times, give the same histogram and the same sum.</summary>
    public IEnumerable<(double MeanSeconds, long Count)> Read()
    {
        for (int bucket = 0; bucket < _counts.Length; bucket++)
        {
            long count = _counts[bucket];
            if (count > 0)
            {
                // A latency that is being recorded may be in the sum and not yet in the count, which must not move the mean out.
                long lowest = bucket == 0 ? 0 : UpperBoundsTicks[bucket - 1] + 1;
                long highest = bucket == UpperBoundsTicks.Length ? long.MaxValue : UpperBoundsTicks[bucket];
                yield return (Seconds(Math.Clamp((double)_sumsTicks[bucket] / count, lowest, highest)), count);
            }
        }
    }

    private static double Seconds(double ticks) => ticks / TimeSpan.TicksPerSecond;
}
