using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>Drops a rover that lags in time. Its socket drops one that lags by <see cref="SocketStream.MaxBacklogBytes"/>.</summary>
internal sealed class SlowRoverCheck(SocketStream transport, TimeProvider time)
{
    private (long Bytes, long Time) _due;

    /// <summary>Drops the rover if data that was written <paramref name="maxLag"/> ago has not left. For one thread only.</summary>
    public void DropIfBehind(TimeSpan maxLag)
    {
        long written = transport.BytesWritten;
        if (_due.Bytes <= 0 || transport.CountBytesSent() >= _due.Bytes)
        {
            // Negative while all that was written is known to be gone, which saves asking the kernel about idle rovers.
            _due = (written == Math.Abs(_due.Bytes) ? -written : written, time.GetTimestamp());
        }
        else if (time.GetElapsedTime(_due.Time) >= maxLag)
        {
            transport.Break(FormattableString.Invariant($"it fell more than {maxLag.TotalSeconds} s behind"));
        }
    }
}
