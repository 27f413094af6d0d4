namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>Whether observations still come at their usual pace. One thread renews it; any may ask.</summary>
internal sealed class Liveness(TimeProvider time)
{
    public static readonly TimeSpan MinTimeout = TimeSpan.FromSeconds(5);

    // Messages closer together than this belong to one epoch, or to a stream so fast that its pace does not matter.
    private static readonly TimeSpan SameEpoch = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestInterval = TimeSpan.FromSeconds(60);

    private long _lastEpochAt;
    private long _steadyFrom;
    private long _connectedAt;
    private TimeSpan _lastGap;
    private TimeSpan _timeout = MinTimeout;
    private volatile bool _started;

    public bool IsAlive => SinceObservation <= _timeout;

    /// <summary>Null before the first.</summary>
    public TimeSpan? SinceObservation => _started ? time.GetElapsedTime(Volatile.Read(ref _lastEpochAt)) : null;

    /// <summary>Since the source last connected.</summary>
    public TimeSpan SinceConnection => time.GetElapsedTime(Volatile.Read(ref _connectedAt));

    /// <summary>Since the latest silence ended.</summary>
    public TimeSpan Steady => time.GetElapsedTime(Volatile.Read(ref _steadyFrom));

    public void NoteConnection() => Volatile.Write(ref _connectedAt, time.GetTimestamp());

    public void Renew()
    {
        long now = time.GetTimestamp();
        TimeSpan gap = _started ? time.GetElapsedTime(_lastEpochAt, now) : default;
        if (!_started || gap > _timeout)
        {
            Volatile.Write(ref _steadyFrom, now);
        }

        if (gap >= SameEpoch || !_started)
        {
            // The shorter of two gaps, so that one outage does not pass for the pace.
            long intervalTicks = Math.Min(Math.Min(gap.Ticks, _lastGap.Ticks), LongestInterval.Ticks);
            _timeout = TimeSpan.FromTicks(Math.Max(MinTimeout.Ticks, intervalTicks * 5 / 2));
            _lastGap = gap;
            Volatile.Write(ref _lastEpochAt, now);
            _started = true;
        }
    }
}
