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

    /// <summary>The stream has sent an ephemeris.</summary>
    public bool HasEphemerides { get; set; }

    /// <summary>The stream's present.</summary>
    public GpsTime Now => _present.Now;

    /// <summary>The tag that <see cref="Now"/> last followed; null before the first observation.</summary>
    public TimeTag? LastTag => _present.LastTag;

    /// <summary>Grows whenever times that were derived from this date need deriving again.</summary>
    public int Revision { get; private set; }

    /// <summary>The latest time that a message can mean. GPS week numbers repeat after an "era", and this chooses among the eras.</summary>
    public GpsTime Latest => WeekEras.Latest(Now, _present.Clock, isGiven: Source == DateSource.Given, IsConfirmed, isRecording);

    /// <summary>Lets the stream's present run on by the time that has passed on the host.</summary>
    public void SetClock(ClockReading clock) => _present.SetClock(clock, IsConfirmed);

    /// <summary>The instant that an observation's tag means. The stream's present moves with it.</summary>
    public GpsTime Resolve(TimeTag tag)
    {
        if (tag.Period == TimeTag.Hour && LastTag is null)
        {
            Source = Rtcm2Hour.SourceAtFirstTag(Source, given, isRecording);
        }

        if (IsConfirmed && _present.Reconsider(tag))
        {
            Revision++;
        }

        GpsTime time = tag.Near(Now);
        if (tag.System == GnssSystem.BeiDou)
        {
            time = _beiDouTags.Mend(time, _leader.LastGps);
        }

        bool leads = _leader.Take(tag.System, time);
        if (!leads)
        {
            return time;
        }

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
    /// anything but an era. It does not make the date harder for ephemerides to overturn.
    /// </summary>
    public void NoteFit() => _searches.NoteFit(Now);

    /// <summary>Whether the message with this tag should be searched. Until the date is confirmed, every message is.</summary>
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
        // A search that finds the very date that is already confirmed is only a fit.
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

    /// <summary>The ranges contradict the orbits. Under a confirmed date, the orbits or the position may as well be at fault.</summary>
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
                Settle(Now - WeekEras.Length, DateSource.Stream);
                break;
            case VoteResult.SetsDate:
                // The ephemeris gives the week. Its own time may be hours from the present, which the last tag gives exactly.
                _support.NoteFounder(vote.Satellite);
                Settle(LastTag?.Near(vote.Stated) ?? vote.Stated, DateSource.Stream);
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

    /// <summary>Lets the host's clock confirm an open date, or mend one that it gave before it was set.</summary>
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
                Settle(tag.Near(clock), Source);
                break;
            case NewClockVerdict.DisputesDate:
                // The clock may be right, as when the host has slept for whole weeks. The next ephemerides decide.
                _support.Reopen();
                break;
        }
    }
}
