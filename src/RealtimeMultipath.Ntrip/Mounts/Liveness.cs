namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>Whether observations still come at their usual pace. One thread renews it; any may ask.</summary>
internal sealed class Liveness(TimeProvider time)
{
    public static readonly TimeSpan MinTimeout = TimeSpan.FromSeconds(5);

    // Messages closer together than this belong to one epoch, or to a stream so fast that its pace does not matter.
    private static readonly TimeSpan SameEpoch = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestInterval = TimeSpan.FromSeconds(60);

    private long _last;
    private long _steadyFrom;
    private TimeSpan _gap;
    private TimeSpan _timeout = MinTimeout;
    private volatile bool _started;

    public bool IsAlive => _started && time.GetElapsedTime(Volatile.Read(ref _last)) <= _timeout;

    /// <summary>Since the latest silence ended.</summary>
    public TimeSpan Steady => time.GetElapsedTime(Volatile.Read(ref _steadyFrom));

    public void Renew()
    {
        long now = time.GetTimestamp();
        TimeSpan gap = _started ? time.GetElapsedTime(_last, now) : default;
        if (!_started || gap > _timeout)
        {
            Volatile.Write(ref _steadyFrom, now);
        }

        if (gap >= SameEpoch || !_started)
        {
            // The shorter of two gaps, so that one outage does not pass for the pace.
            long interval = Math.Min(Math.Min(gap.Ticks, _gap.Ticks), LongestInterval.Ticks);
            (_gap, _timeout) = (gap, TimeSpan.FromTicks(Math.Max(MinTimeout.Ticks, interval * 5 / 2)));
            Volatile.Write(ref _last, now);
            _started = true;
        }
    }
}
