using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>What a clock that has just been set means for a confirmed date.</summary>
internal enum NewClockVerdict
{
    /// <summary>It names the same date, or the stream is not live by it.</summary>
    Irrelevant,

    /// <summary>The old clock had caused a wrong date, and the new one's date is taken.</summary>
    MendsDate,

    /// <summary>It names another date, which is not taken on its word alone.</summary>
    DisputesDate,
}

/// <summary>
/// Decides when the host's clock gives a stream its date. A stream is "live" by a clock if its time tags are within minutes of it.
/// An "era" is the 1024 weeks after which GPS week numbers repeat.
/// </summary>
internal static class ClockDating
{
    /// <summary>
    /// Whether a tag shows that the stream is live. Only one within the week can: one within the day or hour would match the clock too
    /// often by chance.
    /// </summary>
    public static bool ShowsLive(TimeTag tag, GpsTime clock) => tag.Period == GpsTime.WeekLength && Nearness.Follows(tag, clock);

    /// <summary>Sets a clock that has just been set against a confirmed date.</summary>
    /// <param name="tag">The first tag since the clock was set.</param>
    /// <param name="now">What that tag means under the present date.</param>
    /// <param name="source">What the present date rests on.</param>
    /// <param name="isBorneOut">An ephemeris has agreed with the present date, or its orbits have predicted the station's ranges.</param>
    public static NewClockVerdict Judge(TimeTag tag, GpsTime newClock, GpsTime now, DateSource source, bool isBorneOut)
    {
        // RTCM 2's tags within the hour fit any clock, so such a stream is taken to be live.
        bool isLive = tag.Period == TimeTag.Hour || ShowsLive(tag, newClock);
        TimeSpan change = (tag.Near(newClock) - now).Duration();
        if (!isLive || change <= Nearness.LiveTolerance)
        {
            return NewClockVerdict.Irrelevant;
        }

        // The old clock is blamed in two cases. In the first it was the only witness to the date, and a clock is more likely right after
        // it has been set than before.
        bool restedOnClockAlone = source == DateSource.Clock && !isBorneOut;

        // In the second it chose the wrong era, which GPS's week numbers leave open. The new clock must then lie in the "likeliest" era,
        // the 19.6 years from when this program was written.
        bool wasInOtherEra = source != DateSource.Given && change == WeekEras.Length && WeekEras.IsInLikeliest(newClock);
        return restedOnClockAlone || wasInOtherEra ? NewClockVerdict.MendsDate : NewClockVerdict.DisputesDate;
    }
}
