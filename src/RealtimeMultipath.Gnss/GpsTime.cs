using System.Globalization;

namespace RealtimeMultipath.Gnss;

/// <summary>An instant in GPS time, which has no leap seconds.</summary>
/// <param name="Ticks">Units of 100 ns since 1980-01-06 00:00.</param>
public readonly record struct GpsTime(long Ticks) : IComparable<GpsTime>
{
    public static readonly TimeSpan WeekLength = TimeSpan.FromDays(7);

    /// <summary>BeiDou time runs this far behind GPS time.</summary>
    public static readonly TimeSpan BeiDouLag = TimeSpan.FromSeconds(14);

    /// <summary>GLONASS time runs this far ahead of UTC.</summary>
    public static readonly TimeSpan GlonassLead = TimeSpan.FromHours(3);

    private static readonly long OriginTicks = new DateTime(1980, 1, 6).Ticks;

    public int Week => (int)(Ticks / WeekLength.Ticks);

    public TimeSpan TimeOfWeek => new(Ticks % WeekLength.Ticks);

    /// <summary>What a calendar running on GPS time shows.</summary>
    public DateTime Calendar => new(OriginTicks + Ticks, DateTimeKind.Unspecified);

    /// <summary>GPS time minus UTC at this instant.</summary>
    public TimeSpan LeapOffset => LeapSeconds.AtGpsCalendar(OriginTicks + Ticks);

    public static GpsTime FromWeek(int week, double seconds) => new GpsTime(week * WeekLength.Ticks).AddSeconds(seconds);

    public static GpsTime FromCalendar(DateTime gpsCalendar) => new(gpsCalendar.Ticks - OriginTicks);

    public static GpsTime FromUtc(DateTime utc) => FromCalendar(utc) + LeapSeconds.AtUtc(utc.Ticks);

    public static GpsTime FromUtc(DateTimeOffset instant) => FromUtc(instant.UtcDateTime);

    public static GpsTime operator +(GpsTime time, TimeSpan span) => new(time.Ticks + span.Ticks);

    public static GpsTime operator -(GpsTime time, TimeSpan span) => new(time.Ticks - span.Ticks);

    public static TimeSpan operator -(GpsTime later, GpsTime earlier) => new(later.Ticks - earlier.Ticks);

    public static bool operator <(GpsTime left, GpsTime right) => left.Ticks < right.Ticks;

    public static bool operator >(GpsTime left, GpsTime right) => left.Ticks > right.Ticks;

    public static bool operator <=(GpsTime left, GpsTime right) => left.Ticks <= right.Ticks;

    public static bool operator >=(GpsTime left, GpsTime right) => left.Ticks >= right.Ticks;

    public GpsTime AddSeconds(double seconds) => new(Ticks + (long)Math.Round(seconds * TimeSpan.TicksPerSecond));

    public TimeSpan DistanceTo(GpsTime other) => new(Math.Abs(Ticks - other.Ticks));

    /// <summary>The nearest instant that lies <paramref name="offset"/> into a GPS week, day or hour.</summary>
    public GpsTime Nearest(TimeSpan offset, TimeSpan period)
    {
        long ahead = (offset.Ticks - Ticks) % period.Ticks;
        long half = period.Ticks / 2;
        if (ahead >= half)
        {
            ahead -= period.Ticks;
        }
        else if (ahead < -half)
        {
            ahead += period.Ticks;
        }

        return new GpsTime(Ticks + ahead);
    }

    /// <summary>The nearest instant that lies <paramref name="offset"/> into a UTC day or hour.</summary>
    public GpsTime NearestUtc(TimeSpan offset, TimeSpan period) => FromUtc((this - LeapOffset).Nearest(offset, period).Calendar);

    public int CompareTo(GpsTime other) => Ticks.CompareTo(other.Ticks);

    public override string ToString() => Calendar.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF", CultureInfo.InvariantCulture);
}
