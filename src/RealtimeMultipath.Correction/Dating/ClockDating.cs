using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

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

    /// <summary>Whether a clock that has just been set mends a confirmed date that it had itself got wrong before.</summary>
    /// <param name="tag">The first tag since the clock was set.</param>
    /// <param name="now">What that tag means under the present date.</param>
    /// <param name="source">What the present date rests on.</param>
    /// <param name="hasFitted">Orbits of the present date have predicted the station's ranges, since the stream's time last jumped.</param>
    public static bool MendsDate(TimeTag tag, GpsTime newClock, GpsTime now, DateSource source, bool hasFitted)
    {
        // RTCM 2's tags within the hour fit any clock, so such a stream is taken to be live.
        bool isLive = tag.Period == TimeTag.Hour || ShowsLive(tag, newClock);
        TimeSpan change = (tag.Near(newClock) - now).Duration();
        if (!isLive || change <= Nearness.LiveTolerance)
        {
            return false;
        }

        // The old clock is blamed in two cases. In the first it gave the date, and no orbit has fitted. Ephemerides that merely agreed
        // with the date do not count here.
        bool restedOnClockAlone = source == DateSource.Clock && !hasFitted;

        // In the second it chose the wrong era, which GPS's week numbers leave open. The new clock must then lie in the "likeliest" era,
        // the 19.6 years from when this program was written.
        bool wasInOtherEra = source != DateSource.Given && change == WeekEras.Length && WeekEras.IsInLikeliest(newClock);
        return restedOnClockAlone || wasInOtherEra;
    }
}
