using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Keeps the estimate of what time it is in a stream. The estimate follows the stream's time tags, and runs on by the host's time while
/// the stream is silent. The host has two kinds of time, and either can mislead: its clock may be set, and its uptime stands still while
/// it sleeps. A date is "confirmed" once it rests on evidence, and is no longer a mere guess from the clock.
/// </summary>
/// <param name="start">The first estimate, if the user has named one. Otherwise the clock gives it.</param>
internal sealed class StreamPresent(GpsTime? start)
{
    // The clock and the uptime drift apart by less than this between two readings, unless the clock is set.
    private static readonly TimeSpan SmallestClockStep = TimeSpan.FromMinutes(1);

    private ClockReading? _reading;

    // Two other estimates, for a tag that does not follow Now. The first advances by the clock where Now advances by the uptime, and
    // stands still if there is no uptime. The second does not advance at all.
    private GpsTime _nowByClock;
    private GpsTime _lastTagTime;

    public GpsTime Now { get; private set; }

    /// <summary>The tag that <see cref="Now"/> last followed; null before the first observation.</summary>
    public TimeTag? LastTag { get; private set; }

    /// <summary>What the host's clock last showed.</summary>
    public GpsTime Clock => _reading.GetValueOrDefault().Time;

    /// <summary>
    /// Under a confirmed date, the clock has moved since <see cref="LastTag"/> as if it had been set. A sleep of the host looks the same,
    /// and without an uptime so does a silence of the stream.
    /// </summary>
    public bool WasClockSet { get; private set; }

    /// <summary>Lets the present run on by the time that has passed on the host.</summary>
    public void SetClock(ClockReading reading, bool isDateConfirmed)
    {
        if (_reading is not { } before)
        {
            Now = start ?? reading.Time;
            _nowByClock = Now;
        }
        else if (!isDateConfirmed)
        {
            Now += reading.Time - before.Time;
        }
        else if (reading.Uptime - before.Uptime is { } passed)
        {
            TimeSpan moved = reading.Time - before.Time;
            Now += passed;
            _nowByClock += moved;
            WasClockSet |= IsClockStep(clockMoved: moved, uptimePassed: passed);
        }
        else
        {
            // The library's Push has no uptime, so nothing vouches that any time has passed.
            TimeSpan moved = reading.Time - before.Time;
            Now += PassedWithoutUptime(moved);
            WasClockSet |= IsClockStep(clockMoved: moved, uptimePassed: TimeSpan.Zero);
        }

        _reading = reading;
    }

    /// <summary>Takes another estimate of the present, if the tag follows that one and not <see cref="Now"/>.</summary>
    /// <returns>Whether it has.</returns>
    public bool Reconsider(TimeTag tag)
    {
        // Some sources tag SBAS with a wrong day, so its tags show nothing.
        if (LastTag is null || tag.System == GnssSystem.Sbas || Nearness.Follows(tag, Now))
        {
            return false;
        }

        GpsTime? other = OtherPresent(tag, _nowByClock, _lastTagTime);
        Now = other ?? Now;
        return other is not null;
    }

    /// <summary>Moves the present to a tag.</summary>
    /// <param name="time">The instant that the tag means.</param>
    public void Follow(TimeTag tag, GpsTime time)
    {
        Reset(time);
        LastTag = tag;
        WasClockSet = false;
    }

    /// <summary>Sets all three estimates, as when the date has changed.</summary>
    public void Reset(GpsTime now)
    {
        Now = now;
        _nowByClock = now;
        _lastTagTime = now;
    }

    /// <summary>Hears the reference time of an ephemeris that agrees with the date.</summary>
    public void CatchUpWith(GpsTime referenceTime)
    {
        if (IsLeftBehind(Now, referenceTime, hasObservations: LastTag is not null))
        {
            Now = referenceTime;
        }
    }

    private static bool IsClockStep(TimeSpan clockMoved, TimeSpan uptimePassed) =>
        (clockMoved - uptimePassed).Duration() > SmallestClockStep;

    /// <summary>
    /// How much time is taken to have passed, when only the clock can tell. That is as much as the clock has moved. If it was in fact set,
    /// the next tag shows that, and <see cref="Reconsider"/> undoes the step. But no tag can show a step of whole weeks. Those weeks are
    /// left out, since a silence would hardly last whole weeks to within minutes.
    /// </summary>
    private static TimeSpan PassedWithoutUptime(TimeSpan clockMoved)
    {
        long weeks = (long)Math.Round(clockMoved / GpsTime.WeekLength);
        TimeSpan beyondWholeWeeks = clockMoved - new TimeSpan(weeks * GpsTime.WeekLength.Ticks);
        return beyondWholeWeeks.Duration() < Nearness.LiveTolerance ? beyondWholeWeeks : clockMoved;
    }

    /// <summary>Tries the two explanations for a tag that is not where the host's time would put it.</summary>
    /// <returns>The present by the explanation that fits; null if neither does.</returns>
    private static GpsTime? OtherPresent(TimeTag tag, GpsTime nowByClock, GpsTime lastTagTime)
    {
        // The host has slept, and its clock knows for how long. Or there is no uptime, and the clock was set.
        if (Nearness.Follows(tag, nowByClock))
        {
            return nowByClock;
        }

        // The stream goes on where it was, so it is the host's time that has jumped. Only a tag within the week can show that. One
        // within the day or hour also comes back to where it was after a true silence of whole days or hours.
        bool goesOn = tag.Period == GpsTime.WeekLength && Nearness.Follows(tag, lastTagTime);
        return goesOn ? lastTagTime : null;
    }

    /// <summary>
    /// Without observations the present runs on only with the host's time, from the first ephemeris, which may have been an old one. So
    /// one that is over a day ahead moves it on. A smaller lead does not: a reference time may lie hours beyond the true present.
    /// </summary>
    private static bool IsLeftBehind(GpsTime now, GpsTime referenceTime, bool hasObservations) =>
        !hasObservations && referenceTime > now + TimeTag.Day;
}
