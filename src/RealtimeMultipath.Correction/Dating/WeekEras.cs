namespace RealtimeMultipath.Correction.Dating;

/// <summary>GPS week numbers repeat after 1024 weeks, an era. These rules say which era a message can mean.</summary>
internal static class WeekEras
{
    public static readonly TimeSpan Length = 1024 * GpsTime.WeekLength;

    // How far a message may lie beyond the present.
    private static readonly TimeSpan UsualLead = 2 * GpsTime.WeekLength;

    // A host without a battery starts with the time of its last shutdown, which may be a season ago.
    private static readonly TimeSpan LiveLead = 52 * GpsTime.WeekLength;

    // A clock that was never set must not push a stream into an earlier era.
    private static readonly GpsTime EarliestPresent = GpsTime.FromCalendar(new DateTime(2026, 11, 1));

    /// <summary>The latest time that a message can mean. A week number is taken for the last such week up to then.</summary>
    /// <param name="present">The stream's present, by its date.</param>
    /// <param name="isGiven">The user named that date, so the clock has no say.</param>
    /// <param name="isConfirmed">That date rests on evidence. It then stays in its era, whatever the clock says.</param>
    public static GpsTime Latest(GpsTime present, GpsTime clock, bool isGiven, bool isConfirmed, bool isRecording)
    {
        if (isGiven)
        {
            return present + UsualLead;
        }

        GpsTime latest = LatestByClock(clock, isRecording);
        return isConfirmed ? KeepEraOf(present, latest) : latest;
    }

    /// <summary>Whether a time lies in the 19.6 years that began when this program was written.</summary>
    public static bool IsInLikeliest(GpsTime time) => time >= EarliestPresent && time < EarliestPresent + Length;

    private static GpsTime LatestByClock(GpsTime clock, bool isRecording)
    {
        GpsTime present = clock > EarliestPresent ? clock : EarliestPresent;
        return present + (isRecording ? UsualLead : LiveLead);
    }

    /// <summary>Moves a latest time as far as is needed for the stream's own week to stay in its era.</summary>
    private static GpsTime KeepEraOf(GpsTime present, GpsTime latest) =>
        new(Math.Clamp(latest.Ticks, (present + UsualLead).Ticks, (present + Length - UsualLead).Ticks));
}
