using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Gives time tags their date. A tag says only where in a week, a day or an hour an observation lies, and is taken for the instant that is
/// nearest to the stream's present. This class hears the witnesses to the date, asks the type that judges each, and stores the result.
/// <list type="bullet">
/// <item>The tags and the host's time move the present on: <see cref="StreamPresent"/>, <see cref="LeadingSystem"/>.</item>
/// <item>The host's clock dates a live stream: <see cref="ClockDating"/>.</item>
/// <item>Ephemerides state their week: <see cref="EphemerisVote"/>, <see cref="DateSupport"/>.</item>
/// <item>RTCM 2 type 14 states its week and hour: <see cref="Rtcm2Hour"/>.</item>
/// <item>
/// Orbits "fit" if they predict the ranges that the station measures. A "search" tries the orbits of other weeks for such a fit:
/// <see cref="SearchSchedule"/>, <see cref="WeekSearch"/>.
/// </item>
/// </list>
/// GPS week numbers repeat after 1024 weeks, which are called an "era". Neither a GPS ephemeris nor a fit can tell one era from another.
/// </summary>
/// <param name="given">
/// The start that the user named. No ephemeris, clock or search overturns it. But a day without an hour cannot date RTCM 2, whose tags
/// repeat every hour, so such a stream counts as having no date.
/// </param>
/// <param name="isRecording">
/// The host's clock then does not give RTCM 2 its hour, and a message may lie only two weeks beyond that clock, not a year. As in a live
/// stream, a tag within the week that matches the clock still confirms the clock's date.
/// </param>
internal sealed class StreamDate(StartDate? given, bool isRecording)
{
    private readonly StreamPresent _present = new(given?.Middle);
    private readonly LeadingSystem _leader = new();
    private readonly SearchSchedule _searches = new();
    private readonly DateSupport _support = new();

    // Early receivers tag BeiDou observations in GPS time, which makes them seem 14 s late. This notices that, and mends their times.
    private BeiDouTags _beiDouTags;

    public DateSource Source { get; private set; } = given is null ? DateSource.Assumed : DateSource.Given;

    /// <summary>
    /// The date rests on evidence. Until then it follows the host's clock, and is of one of two kinds. An assumed date is a guess that
    /// nothing has contradicted, and phases are corrected under it. Under an unknown date, nothing is corrected.
    /// </summary>
    public bool IsConfirmed => Source is not (DateSource.Unknown or DateSource.Assumed);

    /// <summary>The stream has sent an ephemeris. It can then vote on its week, and so is searched with less haste.</summary>
    public bool HasEphemerides { get; set; }

    /// <summary>The stream's present.</summary>
    public GpsTime Now => _present.Now;

    /// <summary>The tag that <see cref="Now"/> last followed; null before the first observation.</summary>
    public TimeTag? LastTag => _present.LastTag;

    /// <summary>Grows whenever times that were derived from this date need deriving again.</summary>
    public int Revision { get; private set; }

    /// <summary>The latest time that a message can mean. A week number is taken for the last such week up to then.</summary>
    public GpsTime Latest => WeekEras.Latest(Now, _present.Clock, isGiven: Source == DateSource.Given, IsConfirmed, isRecording);

    /// <summary>Lets the stream's present run on by the time that has passed on the host.</summary>
    public void SetClock(ClockReading clock) => _present.SetClock(clock, IsConfirmed);

    /// <summary>The instant that an observation's tag means. The stream's present moves with it.</summary>
    public GpsTime Resolve(TimeTag tag)
    {
        // A first tag within the hour shows that the stream is RTCM 2. Its date must include the hour, which not every witness can give.
        if (tag.Period == TimeTag.Hour && LastTag is null)
        {
            Source = Rtcm2Hour.SourceAtFirstTag(Source, given, isRecording);
        }

        // The host may have misjudged the time since the last tag. An unconfirmed date only follows the clock, and has no other estimate.
        if (IsConfirmed && _present.Reconsider(tag))
        {
            Revision++;
        }

        GpsTime time = tag.Near(Now);
        if (tag.System == GnssSystem.BeiDou)
        {
            time = _beiDouTags.Mend(time, _leader.LastGps);
        }

        // Real streams carry tags of other systems that are days off. So while GPS flows, it alone "leads", and moves the present.
        bool leads = _leader.Take(tag.System, time);
        if (!leads)
        {
            return time;
        }

        // This is read first, because following a tag clears it.
        bool wasClockSet = _present.WasClockSet;
        Follow(tag, time);
        AskClock(tag, wasClockSet);
        return Now;
    }

    /// <summary>What <see cref="Resolve"/> will make of a tag while <see cref="Now"/> stays near it; null if that is not sure.</summary>
    public GpsTime? Predict(TimeTag tag)
    {
        // A newly set clock or a search may change the date at this very tag.
        bool mayChangeDate = !IsConfirmed || _present.WasClockSet || IsSearchDue(tag);
        bool mayNeedMending = tag.System == GnssSystem.BeiDou && !_beiDouTags.AreInOwnTime;
        return mayChangeDate || mayNeedMending ? null : tag.Near(Now);
    }

    /// <summary>
    /// The orbits of this date fit the ranges. That puts off the search for a minute, and keeps a newly set clock from changing the date by
    /// anything but an era: a new clock is believed only where the old one was the sole witness.
    /// </summary>
    /// <remarks>
    /// A fit does not make the date harder for ephemerides to overturn. It shows only that the stream and the orbits are dated alike, and
    /// both may be wrong: an orbit that is kept under a wrong week fits the ranges in that week just as well. That can happen to the
    /// stream's own orbits, which are dated with the help of this very date. An ephemeris states its week outright.
    /// </remarks>
    public void NoteFit() => _searches.NoteFit(Now);

    /// <summary>
    /// Whether the message with this tag should be searched. If so, the wait for the next search begins.
    /// A search is costly, so a confirmed date gets one only when it is due. Until the date is confirmed, every message is searched.
    /// </summary>
    public bool TakeSearchTurn(TimeTag tag)
    {
        if (IsConfirmed && !IsSearchDue(tag))
        {
            return false;
        }

        _searches.PutOff(Now);
        return true;
    }

    /// <inheritdoc cref="Nearness.IsNear"/>
    public bool IsNear(GpsTime time) => Nearness.IsNear(time, Now);

    /// <summary>Sets the date, and forgets what spoke for and against the one before.</summary>
    public void Settle(GpsTime now, DateSource source)
    {
        // A search that finds the very date that is already confirmed is only a fit. The date keeps its source and its support.
        bool rangesOnlyBearOut = source == DateSource.Ranges && IsConfirmed && IsNear(now);
        if (rangesOnlyBearOut)
        {
            NoteFit();
            return;
        }

        Source = source;
        _present.Reset(now);
        _searches.Restart(now);
        _support.Restart(source);
        Revision++;
    }

    /// <summary>
    /// The ranges contradict the orbits of this date. That refutes an assumed date. A confirmed one stays, since the orbits or the
    /// station's position may as well be at fault.
    /// </summary>
    public void Doubt()
    {
        if (!IsConfirmed)
        {
            Source = DateSource.Unknown;
        }
    }

    /// <summary>Takes an ephemeris as a witness to the date.</summary>
    public void Weigh(EphemerisVote vote)
    {
        if (Source == DateSource.Given)
        {
            return;
        }

        StandingDate standing = new(Now, IsConfirmed, HasObservations: LastTag is not null, _support.Evidence, _support.Dissent);
        switch (vote.ResultAgainst(standing))
        {
            case VoteResult.Supports:
                _support.AddSupport(vote);
                _present.CatchUpWith(vote.Stated);
                break;
            case VoteResult.MovesBackAnEra:
                // A clock that is decades ahead has chosen the next era, and a system that counts its weeks with more bits shows that. The
                // week within the era stays, so this satellite is not the founder of a new date.
                Settle(Now - WeekEras.Length, DateSource.Stream);
                break;
            case VoteResult.SetsDate:
                // The ephemeris gives the week. Its own time may be hours from the present, which the last tag gives exactly.
                Settle(LastTag?.Near(vote.Stated) ?? vote.Stated, DateSource.Stream);

                // The satellite that has set a date is its "founder". Its further ephemerides will add no weight to that date, since
                // a satellite that repeats itself is no second witness.
                _support.NoteFounder(vote.Satellite);
                break;
            case VoteResult.Dissents:
                _support.AddDissent(vote);
                break;
        }
    }

    /// <summary>Takes RTCM 2 type 14, which names the week and the hour.</summary>
    public void WeighHour(int weekModulo1024, int hourOfWeek, TimeSpan withinHour)
    {
        if (Rtcm2Hour.Stated(weekModulo1024, hourOfWeek, withinHour, Latest) is { } stated && Rtcm2Hour.SetsDate(stated, Now, Source))
        {
            Settle(stated, DateSource.Stream);
        }
    }

    private bool IsSearchDue(TimeTag tag) => _searches.IsDue(tag, Now, Source, HasEphemerides);

    /// <summary>Moves the stream's present to a tag.</summary>
    private void Follow(TimeTag tag, GpsTime time)
    {
        if (LastTag is null)
        {
            // The first tag makes a rough present exact. The search waits, so that the stream's own ephemerides can fit first.
            _searches.PutOff(time);
            Revision++;
        }
        else if (Nearness.IsJump(time, Now))
        {
            // The source may have changed to another recording, of any week, so what bore out the old date no longer counts. Ephemerides of
            // any system may now overturn it, the search resumes, and a date from the clock may again follow that clock if it is set. But
            // the jump may also be a gap or one bad tag. So the date stays confirmed: it takes several ephemerides to name another week,
            // and a tag that merely matches the clock changes nothing.
            _support.Forget();
            _searches.ForgetFit();
            Revision++;
        }

        _present.Follow(tag, time);
    }

    /// <summary>Lets the host's clock confirm a date that is not yet confirmed, or mend one that it gave before it was set.</summary>
    private void AskClock(TimeTag tag, bool wasClockSet)
    {
        GpsTime clock = _present.Clock;
        if (!IsConfirmed && ClockDating.ShowsLive(tag, clock))
        {
            Settle(tag.Near(clock), DateSource.Clock);
        }
        else if (wasClockSet)
        {
            WeighNewClock(tag, clock);
        }
    }

    private void WeighNewClock(TimeTag tag, GpsTime clock)
    {
        bool isBorneOut = _searches.HasFitted || _support.HasAgreement;
        switch (ClockDating.Judge(tag, clock, Now, Source, isBorneOut))
        {
            case NewClockVerdict.MendsDate:
                // The old clock had given the date, or only its era. Either way, the date rests on the same kind of witness as before.
                Settle(tag.Near(clock), Source);
                break;
            case NewClockVerdict.DisputesDate:
                // The clock may be right, as when the host has slept for whole weeks. The next ephemerides decide.
                _support.Reopen();
                break;
        }
    }
}
