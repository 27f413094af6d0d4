using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>The reference time that an ephemeris is given.</summary>
/// <param name="IsSure">Only an ephemeris whose time is sure may be shared with other stations.</param>
internal readonly record struct Placement(GpsTime Time, bool IsSure);

/// <summary>
/// Decides which instant an ephemeris describes. Its message gives a time within a period, which is a week, or a day for GLONASS.
/// It mostly numbers that period too, but receivers get the number wrong, so the number is set against the stream's own date.
/// </summary>
/// <param name="Tag">The time within the period.</param>
/// <param name="Stated">The time by the message's own number; null for a GLONASS message that has none.</param>
/// <param name="Now">The stream's present.</param>
internal readonly record struct EphemerisTime(TimeTag Tag, GpsTime? Stated, GpsTime Now)
{
    // An ephemeris that a satellite is sending now has its reference time within this span of the present.
    private static readonly TimeSpan FreshSpan = TimeSpan.FromHours(12);

    /// <summary>The time that the tag means if the message's number is ignored: the one nearest to the stream's present.</summary>
    private GpsTime Nearest => Tag.Near(Now);

    /// <summary>
    /// Whether the tag is in the first hundredth of its period. Such an ephemeris is sent in the period before, and many receivers give it
    /// that period's number.
    /// </summary>
    private bool OpensPeriod => Tag.Offset < Tag.Period / 100;

    /// <param name="isDateConfirmed">The stream's date rests on more than an assumption.</param>
    /// <param name="isTimeOfDayKnown">False while there is only a date that the user gave, which is good to half a day.</param>
    public Placement Place(bool isDateConfirmed, bool isTimeOfDayKnown)
    {
        GpsTime nearest = Nearest;
        if (Stated is not { } stated)
        {
            return new Placement(nearest, IsSure: isDateConfirmed && isTimeOfDayKnown);
        }

        if (!isDateConfirmed)
        {
            // The stream's present is then the host's clock. An ephemeris of this very hour is evidently live.
            return new Placement(nearest, IsSure: stated == nearest && nearest.DistanceTo(Now) < TimeTag.Hour);
        }

        // A receiver may number an ephemeris by the period in which it was sent, and not by the one that it describes. A number that is
        // one too late puts the ephemeris at least half a period into the future. No fresh one lies there, so the number is wrong whether
        // or not a period has just changed. (The test against FreshSpan fails only for a GLONASS time that is exactly 12 h away, where
        // either day could be meant.) A number that is one too early may be the true number of an old ephemeris, so it is taken for a
        // mistake only at the very start of a period.
        bool isNumberedOneTooLate = stated == nearest + Tag.Period && stated > Now + FreshSpan;
        bool isNumberedOneTooEarly = stated == nearest - Tag.Period && OpensPeriod;
        if (stated == nearest || isNumberedOneTooLate || isNumberedOneTooEarly)
        {
            return new Placement(nearest, IsSure: true);
        }

        // Receivers repeat the last ephemeris of a satellite that has long set, so an earlier number is believed. A GLONASS day number
        // that is a week or more back is taken for a wrong number instead. Such an ephemeris is placed near the present as unsure, so it
        // serves only its own stream, whose ranges test it.
        bool isBelievableAge = Tag.Period == GpsTime.WeekLength || nearest - stated < GpsTime.WeekLength;
        if (stated < nearest && isBelievableAge)
        {
            return new Placement(stated, IsSure: true);
        }

        return new Placement(nearest, IsSure: false);
    }

    /// <summary>What the ephemeris says about the stream's date.</summary>
    /// <param name="latest">The latest time that a message of this stream can mean.</param>
    /// <param name="lastObserved">The tag of the stream's last observation; null before the first.</param>
    /// <returns>Null if its week number is one that receivers often get wrong.</returns>
    public EphemerisVote? AsVote(Satellite satellite, GpsTime latest, TimeTag? lastObserved)
    {
        if (Tag.Period != GpsTime.WeekLength || OpensPeriod || Stated is not { } stated || stated > latest)
        {
            return null;
        }

        // After a change of week, some receivers stamp old ephemerides with the new week. Where observations give the time of week,
        // those show as ephemerides that are not fresh, or belong to another week.
        GpsTime nearest = Nearest;
        bool isTimeOfWeekKnown = lastObserved?.Period == GpsTime.WeekLength;
        bool isFreshOfThisWeek = nearest.DistanceTo(Now) < FreshSpan && nearest.Week == Now.Week;
        if (isTimeOfWeekKnown && !isFreshOfThisWeek)
        {
            return null;
        }

        // Before the first observation, the test above cannot sort out an old ephemeris that is stamped with the new week. It shows as
        // one whose tag lies in last week, while its number is this week's. That number names the very week that the stream is dated to,
        // so it counts as support.
        bool isStampedWithNewWeek = lastObserved is null && stated == nearest + Tag.Period && nearest.Week < Now.Week;
        return new EphemerisVote(satellite, stated, Agrees: stated == nearest || isStampedWithNewWeek);
    }
}
