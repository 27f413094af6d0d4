namespace RealtimeMultipath.Calibration.Reading;

/// <summary>The epoch that a time tag stands for, or else the next one.</summary>
/// <param name="Second">Of the day.</param>
/// <param name="OffsetSeconds">The tag minus the epoch.</param>
internal readonly record struct NearestEpoch(DateOnly Date, int Second, double OffsetSeconds, bool IsOnEpoch)
{
    /// <summary>Some receivers let their tags drift by milliseconds. At 10 Hz, only one epoch is this near.</summary>
    public const double ToleranceSeconds = 0.045;

    /// <summary>Counted in half minutes.</summary>
    public int Epoch => Second / Day.IntervalSeconds;

    /// <param name="reachSeconds">How far from an epoch a tag may be to stand for it; at most half the interval.</param>
    public static NearestEpoch Of(GpsTime time, int intervalSeconds = Day.IntervalSeconds, double reachSeconds = ToleranceSeconds)
    {
        // Of two tags that are equally far, the earlier counts.
        long ticks = intervalSeconds * TimeSpan.TicksPerSecond, number = (time.AddSeconds(-reachSeconds).Ticks + ticks) / ticks;
        GpsTime epoch = new(number * ticks);
        return new NearestEpoch(
            DateOnly.FromDateTime(epoch.Calendar),
            (int)(number * intervalSeconds % Day.Seconds),
            (time - epoch).TotalSeconds,
            time >= epoch.AddSeconds(-reachSeconds));
    }
}
