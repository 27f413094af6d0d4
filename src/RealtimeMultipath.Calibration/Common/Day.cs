using System.Globalization;

namespace RealtimeMultipath.Calibration.Common;

/// <summary>Calibration works on days of GPS time, whose epochs are its half minutes. Only short baselines use those between.</summary>
internal static class Day
{
    public const int IntervalSeconds = 30;
    public const int EpochsPerMinute = 60 / IntervalSeconds;
    public const int EpochsPerHour = 60 * EpochsPerMinute;
    public const int Seconds = 86_400;
    public const int Epochs = 24 * EpochsPerHour;

    public static GpsTime TimeOf(DateOnly date, int epoch) =>
        GpsTime.FromCalendar(date.ToDateTime(default)).AddSeconds(epoch * IntervalSeconds);

    public static string Text(this DateOnly date) => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
}
