namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Decides which hour an RTCM 2 stream is in. Its time tags give only the time within the hour. The hour comes from the user, from the
/// stream's message type 14, or for a live stream from the host's clock.
/// </summary>
internal static class Rtcm2Hour
{
    private const int HoursPerWeek = 168;

    /// <summary>What the date rests on, once the stream's first tag has turned out to be one within the hour.</summary>
    /// <param name="source">What it has rested on until then.</param>
    /// <param name="given">The start that the user named, if any.</param>
    public static DateSource SourceAtFirstTag(DateSource source, StartDate? given, bool isRecording)
    {
        bool isHourKnown = source == DateSource.Stream || given is { HasHour: true };
        if (isHourKnown)
        {
            return source;
        }

        // A live stream takes the hour from the clock. Its tags fit any clock, so that date counts as confirmed without a test. Type 14,
        // or a clock that is set before any orbit has fitted the ranges, can still replace it.
        //
        // A recording has to be told its hour. If the user has named only the day, any of its 24 hours could be meant. The date is then
        // unknown until type 14 comes, and the command line asks the user for the hour.
        bool isLive = !isRecording && given is null;
        return isLive ? DateSource.Clock : DateSource.Unknown;
    }

    /// <summary>The time that a message of type 14 states.</summary>
    /// <param name="withinHour">From the message's header.</param>
    /// <param name="latest">The latest time that the message can mean. The last week with its number up to then is taken.</param>
    /// <returns>Null if the message cannot be trusted.</returns>
    public static GpsTime? Stated(int weekModulo1024, int hourOfWeek, TimeSpan withinHour, GpsTime latest)
    {
        // Around the full hour, the message and its header may disagree on which hour it is.
        bool isClearOfFullHour = withinHour.TotalMinutes is > 1 and < 59;
        if (hourOfWeek >= HoursPerWeek || !isClearOfFullHour)
        {
            return null;
        }

        int rollovers = (latest.Week - weekModulo1024) / 1024;
        return GpsTime.FromWeek(weekModulo1024 + (rollovers * 1024), hourOfWeek * 3600) + withinHour;
    }

    /// <summary>
    /// Whether the time that type 14 states replaces the date. One message is enough, so a wrong one lasts only until the next sound one.
    /// It never replaces a date that the user gave, and need not replace one that the stream has already stated alike.
    /// </summary>
    public static bool SetsDate(GpsTime stated, GpsTime now, DateSource source)
    {
        bool isNews = source != DateSource.Stream || stated.DistanceTo(now) > Nearness.LiveTolerance;
        return isNews && source != DateSource.Given;
    }
}
