using System.Globalization;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration;

/// <summary>Calibration works on days of GPS time, thinned to one epoch every 30 s.</summary>
internal static class Day
{
    public const int IntervalSeconds = 30;
    public const int EpochsPerMinute = 60 / IntervalSeconds;
    public const int EpochsPerHour = 60 * EpochsPerMinute;
    public const int Epochs = 24 * EpochsPerHour;

    public static GpsTime TimeOf(DateOnly date, int epoch) =>
        GpsTime.FromCalendar(date.ToDateTime(default)).AddSeconds(epoch * IntervalSeconds);

    public static string Text(this DateOnly date) => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
}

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
