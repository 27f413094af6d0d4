using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Keeps the estimate of what time it is in a stream. The estimate moves with the stream's time tags, and runs on by the host's time while
/// the stream is silent. The host has two kinds of time, and they can mislead in three ways: its clock may be set, its uptime stands still
/// while it sleeps, and in a virtual machine both may jump ahead together. A program that uses the library gives no uptime at all.
/// <para>
/// A tag says only where in a week, a day or an hour an observation lies. It "follows" an estimate if it can mean an instant within five
/// minutes of that estimate. A date is "confirmed" once it rests on evidence, and is no longer a mere guess from the clock.
/// </para>
/// </summary>
/// <param name="start">The first estimate, if the user has named one. Otherwise the clock gives it.</param>
internal sealed class StreamPresent(GpsTime? start)
{
    // The clock and the uptime drift apart by less than this between two readings, unless the clock is set.
    private static readonly TimeSpan SmallestClockStep = TimeSpan.FromMinutes(1);

    private ClockReading? _reading;

    // The second estimate, for a tag that does not follow Now. It makes the opposite choice about the clock. With an uptime, Now ignores
    // the clock, and this advances by it. Without one, Now advances by the clock, and this stands still.
    private GpsTime _secondEstimate;

    // The third estimate, which never advances: no time has passed for the stream since its last tag.
    private GpsTime _lastTagTime;

    public GpsTime Now { get; private set; }

    /// <summary>The tag that <see cref="Now"/> was last moved to; null before the first observation.</summary>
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
            _secondEstimate = Now;
        }
        else if (!isDateConfirmed)
        {
            // The date is only the clock's guess, so it goes wherever the clock goes.
            Now += reading.Time - before.Time;
        }
        else if (reading.Uptime - before.Uptime is { } passed)
        {
            // Nobody can set the uptime, so a confirmed date runs on by that.
            TimeSpan moved = reading.Time - before.Time;
            Now += passed;
            _secondEstimate += moved;
            WasClockSet |= IsClockStep(clockMoved: moved, uptimePassed: passed);
        }
        else
        {
            // There is no uptime, so nothing but the clock vouches that any time has passed.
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

        GpsTime? other = OtherPresent(tag, _secondEstimate, _lastTagTime);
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
        _secondEstimate = now;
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
    /// left out, since a silence would hardly last whole weeks to within minutes. A tag within the hour or the day is also blind to a step
    /// of whole hours or days. Such a step is taken for a silence.
    /// </summary>
    private static TimeSpan PassedWithoutUptime(TimeSpan clockMoved)
    {
        long weeks = (long)Math.Round(clockMoved / GpsTime.WeekLength);
        TimeSpan beyondWholeWeeks = clockMoved - new TimeSpan(weeks * GpsTime.WeekLength.Ticks);
        return beyondWholeWeeks.Duration() < Nearness.LiveTolerance ? beyondWholeWeeks : clockMoved;
    }

    /// <summary>Tries the two explanations for a tag that is not where the host's time would put it.</summary>
    /// <returns>The present by the explanation that fits; null if neither does.</returns>
    private static GpsTime? OtherPresent(TimeTag tag, GpsTime secondEstimate, GpsTime lastTagTime)
    {
        // With an uptime: the host has slept, and its clock knows for how long. Without one: the clock was set, and the stream goes on
        // where it was. Any kind of tag may show this, since it only settles whether the clock was right.
        if (Nearness.Follows(tag, secondEstimate))
        {
            return secondEstimate;
        }

        // What follows matters only with an uptime, since without one the two estimates are the same. The clock and the uptime both say
        // that time has passed, and yet the stream goes on where it was. That happens when a virtual machine's clock and uptime jump
        // together, or when a replay was paused. Only a tag within the week is believed against both. One within the day or hour shows
        // too little: it also comes back to where it was after a true silence of whole days or hours.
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
