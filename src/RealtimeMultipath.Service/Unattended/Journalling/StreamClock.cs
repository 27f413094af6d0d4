namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <param name="Host">By the host's clock.</param>
/// <param name="Stream">In UTC by the station's epochs. Null until they are dated.</param>
internal readonly record struct Moment(DateTimeOffset Host, DateTimeOffset? Stream);

/// <summary>Tells the time by one station's stream. It counts on from the last epoch, since many entries are about a silent one.</summary>
internal sealed class StreamClock(TimeProvider time)
{
    private GpsTime? _epoch;
    private long _seenAt;

    public Moment Now => At(time.GetTimestamp());

    /// <param name="latest">The stream's latest dated epoch, if it has had one.</param>
    public void Follow(GpsTime? latest)
    {
        if (latest is not null && latest != _epoch)
        {
            _epoch = latest;
            _seenAt = time.GetTimestamp();
        }
    }

    /// <param name="timestamp">Of <see cref="TimeProvider.GetTimestamp"/>, now or earlier.</param>
    public Moment At(long timestamp)
    {
        DateTimeOffset host = time.GetUtcNow() - time.GetElapsedTime(timestamp);
        if (_epoch is not { } epoch)
        {
            return new Moment(host, Stream: null);
        }

        GpsTime gps = epoch.AddSeconds(Math.Round(time.GetElapsedTime(_seenAt, timestamp).TotalSeconds));
        return new Moment(host, new DateTimeOffset((gps - gps.LeapOffset).Calendar, TimeSpan.Zero));
    }
}
