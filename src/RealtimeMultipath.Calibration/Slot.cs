using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration;

/// <summary>The epoch that a time tag belongs to, or else the next one.</summary>
/// <param name="OffsetSeconds">The tag minus the epoch.</param>
internal readonly record struct Slot(DateOnly Date, int Epoch, float OffsetSeconds)
{
    // Some receivers let their tags drift by milliseconds. At 10 Hz, only one epoch is this near.
    private const double ToleranceSeconds = 0.045;
    private const long IntervalTicks = Day.IntervalSeconds * TimeSpan.TicksPerSecond;

    public bool IsOnEpoch => OffsetSeconds >= -ToleranceSeconds;

    public static Slot Of(GpsTime time)
    {
        long number = (time.AddSeconds(-ToleranceSeconds).Ticks + IntervalTicks - 1) / IntervalTicks;
        GpsTime epoch = new(number * IntervalTicks);
        return new Slot(DateOnly.FromDateTime(epoch.Calendar), (int)(number % Day.Epochs), (float)(time - epoch).TotalSeconds);
    }
}
