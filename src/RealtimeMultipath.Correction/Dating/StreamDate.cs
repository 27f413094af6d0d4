using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Gives time tags their date. A tag says only where in a week, a day or an hour an observation lies. This class keeps an estimate of the
/// stream's present, and takes a tag for the instant nearest to that. The estimate follows the tags, and runs on while the stream is
/// silent. If the clock's readings come with an uptime, setting that clock does not move a confirmed date, unless the old clock had itself
/// caused the mistake: see <see cref="IsBetterByClock"/>. Without an uptime it can: see <see cref="SetClock"/>.
/// <para>
/// Orbits "fit" if they predict the ranges that the station measures. A "search" tries the orbits of other weeks for such a fit. An "era"
/// is the 1024 weeks after which GPS week numbers repeat.
/// </para>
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
    // After this many frames without GPS, another system's tags move the stream's present.
    private const int LeadFrames = 32;
    private const int HoursPerWeek = 168;

    // A tag this near to an estimate of the present is taken to follow it.
    private static readonly TimeSpan LiveTolerance = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan SmallestClockStep = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan SearchInterval = TimeSpan.FromMinutes(1);

    private ClockReading? _clock;
    private bool _wasClockSet;

    // Now advances by the host's uptime, which stands still while the host sleeps. This second estimate advances by its clock.
    private GpsTime _nowByClock;
    private GpsTime _lastTagTime;

    // In the stream's time: when orbits last fitted the ranges, when other weeks were last tried, and when the date was last chosen.
    private GpsTime? _fittedAt;
    private GpsTime _searchedAt;
    private GpsTime _settledAt;

    private GpsTime _lastGps;
    private int _framesSinceGps = LeadFrames;

    // Early receivers tag BeiDou observations in GPS time, which makes them seem 14 s late. This notices that, and mends their times.
    private BeiDouTags _beiDouTags;

    // The satellite whose ephemeris set the date. Its further ephemerides add no evidence, since they are no second witness.
    private Satellite _founder;

    // What has borne the date out: None, Other or Gps, in rising order. Ephemerides overturn the date only if they weigh more than this.
    // GPS's weigh Gps, and those of other systems weigh Other.
    private DateEvidence _evidence;

    // The latest ephemerides in a row that have named another date.
    private Dissent _dissent;

    public DateSource Source { get; private set; } = given is null ? DateSource.Assumed : DateSource.Given;

    /// <summary>
    /// The date rests on evidence. Until then it follows the host's clock, and is of one of two kinds. An assumed date is a guess that
    /// nothing has contradicted, and phases are corrected under it. Under an unknown date, nothing is corrected.
    /// </summary>
    public bool IsConfirmed => Source is not (DateSource.Unknown or DateSource.Assumed);

    /// <summary>The stream has sent an ephemeris.</summary>
    public bool HasEphemerides { get; set; }

    /// <summary>The stream's present.</summary>
    public GpsTime Now { get; private set; }

    /// <summary>The tag that <see cref="Now"/> last followed; null before the first observation.</summary>
    public TimeTag? LastTag { get; private set; }

    /// <summary>Grows whenever times that were derived from this date need deriving again.</summary>
    public int Revision { get; private set; }

    /// <summary>
    /// The latest time that a message can mean. It chooses the era of a week number. Under a date that the user gave, it lies just after
    /// the stream's present. Otherwise it comes from the host's clock, but once the date is confirmed it is kept within bounds that leave
    /// the stream's present in its era, whatever the clock says.
    /// </summary>
    public GpsTime Latest
    {
        get
        {
            if (Source == DateSource.Given)
            {
                return WeekEras.LatestAfter(Now);
            }

            GpsTime latest = WeekEras.LatestByClock(Clock, isRecording);
            return IsConfirmed ? WeekEras.KeepEraOf(Now, latest) : latest;
        }
    }

    private GpsTime Clock => _clock.GetValueOrDefault().Time;

    /// <summary>Lets the stream's present run on by the time that has passed on the host.</summary>
    public void SetClock(ClockReading clock)
    {
        if (_clock is not { } before)
        {
            Now = given?.Middle ?? clock.Time;
            _nowByClock = Now;
        }
        else if (clock.Uptime - before.Uptime is { } passed && IsConfirmed)
        {
            TimeSpan moved = clock.Time - before.Time;
            Now += passed;
            _nowByClock += moved;
            _wasClockSet |= (moved - passed).Duration() > SmallestClockStep;
        }
        else
        {
            // An unconfirmed date follows the clock. So does a confirmed one without an uptime, as from the library's Push, since a step of
            // the clock then looks like time that has passed. A tag that goes on from the last one undoes the step (ReconsiderPresent),
            // unless it also fits the new present, as after a step of whole weeks.
            Now += clock.Time - before.Time;
        }

        _clock = clock;
    }

    /// <summary>The instant that an observation's tag means. The stream's present moves with it.</summary>
    public GpsTime Resolve(TimeTag tag)
    {
        // RTCM 2 tags only the time within the hour. A live stream takes the hour from the clock, but a recording has to be told. If the
        // user has named only the day, any of its 24 hours could be meant. The date is then unknown until the stream names its hour in
        // type 14, and the command line asks the user for the hour.
        bool isHourMissing = tag.Period == TimeTag.Hour && Source != DateSource.Stream && given is not { HasHour: true };
        if (isHourMissing && LastTag is null)
        {
            // Such a tag fits any clock, and the search does not take it, so neither can confirm the date. The clock's date counts as
            // confirmed here without a test. Type 14, or a clock that is set before any orbit has fitted, can still replace it.
            bool isLive = !isRecording && given is null;
            Source = isLive ? DateSource.Clock : DateSource.Unknown;
        }

        if (IsConfirmed && LastTag is not null && tag.System != GnssSystem.Sbas && !Follows(tag, Now))
        {
            ReconsiderPresent(tag);
        }

        GpsTime time = tag.Near(Now);
        if (tag.System == GnssSystem.Gps)
        {
            _lastGps = time;
            _framesSinceGps = 0;
        }
        else
        {
            _framesSinceGps = Math.Min(_framesSinceGps + 1, LeadFrames);
            time = tag.System == GnssSystem.BeiDou ? _beiDouTags.Mend(time, _lastGps) : time;
        }

        // Real streams carry other systems' tags that are days off, so GPS alone moves the present while it flows. SBAS never does, even
        // without GPS: some sources tag it with a wrong day, and its satellites are not corrected.
        bool isGpsAbsent = _framesSinceGps == LeadFrames;
        if (tag.System == GnssSystem.Gps || (isGpsAbsent && tag.System != GnssSystem.Sbas))
        {
            Lead(tag, time);
            return Now;
        }

        return time;
    }

    /// <summary>What <see cref="Resolve"/> will make of a tag while <see cref="Now"/> stays near it; null if that is not sure.</summary>
    public GpsTime? Predict(TimeTag tag)
    {
        bool mayNeedMending = tag.System == GnssSystem.BeiDou && !_beiDouTags.AreInOwnTime;
        bool isSure = IsConfirmed && !_wasClockSet && !IsSearchDue(tag) && !mayNeedMending;
        return isSure ? tag.Near(Now) : null;
    }

    /// <summary>
    /// The orbits of this date fit the ranges. That puts off the search for a minute, and keeps a newly set clock from changing the date by
    /// anything but an era. It does not make the date harder for ephemerides to overturn.
    /// </summary>
    public void NoteFit() => _fittedAt = Now;

    /// <summary>
    /// Whether the message with this tag should be tested against other weeks' orbits. That holds until the date is confirmed, and
    /// then once a minute while no orbits fit, so that a wrong week can still be found. A confirmed date is searched only at GPS's and
    /// Galileo's tags within the week, and never if the user gave it.
    /// </summary>
    public bool TakeSearchTurn(TimeTag tag)
    {
        if (IsConfirmed && !IsSearchDue(tag))
        {
            return false;
        }

        _searchedAt = Now;
        return true;
    }

    /// <summary>Whether a time is within ten minutes of the present. Real streams carry single tags that are days off.</summary>
    public bool IsNear(GpsTime time) => time.DistanceTo(Now).Ticks < 10 * TimeSpan.TicksPerMinute;

    /// <summary>
    /// Sets the date, and forgets the fit, the support and the dissent of the one before. It does not touch <see cref="_founder"/>.
    /// <see cref="Weigh"/> sets that when an ephemeris's own date is taken. After any other change of date, the earlier founder stays, and
    /// its ephemerides still add no evidence.
    /// </summary>
    public void Settle(GpsTime now, DateSource source)
    {
        bool rangesOnlyBearOut = source == DateSource.Ranges && IsConfirmed && IsNear(now);
        if (rangesOnlyBearOut)
        {
            NoteFit();
            return;
        }

        Now = now;
        Source = source;
        _nowByClock = now;
        _lastTagTime = now;
        _searchedAt = now;
        _settledAt = now;
        _fittedAt = null;
        _dissent = default;

        // A date from the stream starts without support, even if it took three ephemerides to set it. So enough ephemerides of any system
        // may overturn it, until a satellite other than the founder agrees with it. A date from the clock or the ranges is firmer, but GPS
        // ephemerides may still overturn it: they state the week outright, whereas the clock may be off by whole weeks, and the ranges are
        // only as right as the dates of the stored orbits.
        _evidence = source == DateSource.Stream ? DateEvidence.None : DateEvidence.Other;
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

    /// <summary>Acts on what <see cref="EphemerisVote.ResultAgainst"/> decides.</summary>
    public void Weigh(EphemerisVote vote)
    {
        if (Source == DateSource.Given)
        {
            return;
        }

        StandingDate standing = new(Now, IsConfirmed, HasObservations: LastTag is not null, _evidence, _dissent);
        switch (vote.ResultAgainst(standing))
        {
            case VoteResult.Supports:
                TakeSupport(vote);
                break;
            case VoteResult.MovesBackAnEra:
                Settle(Now - WeekEras.Length, DateSource.Stream);
                break;
            case VoteResult.SetsDate:
                _founder = vote.Satellite;
                Settle(LastTag?.Near(vote.Stated) ?? vote.Stated, DateSource.Stream);
                break;
            case VoteResult.Dissents:
                _dissent = _dissent.With(vote.Satellite, vote.Stated);
                break;
        }
    }

    /// <summary>
    /// Takes RTCM 2 type 14, which names the week and the hour. There is no vote as among ephemerides: one message sets the date, and so a
    /// wrong one lasts only until the next sound one sets it again.
    /// </summary>
    public void WeighHour(int weekModulo1024, int hourOfWeek, TimeSpan withinHour)
    {
        // Around the full hour, the message and its header may disagree on which hour it is.
        bool isClearOfFullHour = withinHour.TotalMinutes is > 1 and < 59;
        if (Source == DateSource.Given || hourOfWeek >= HoursPerWeek || !isClearOfFullHour)
        {
            return;
        }

        int wholeEras = (Latest.Week - weekModulo1024) / 1024;
        GpsTime stated = GpsTime.FromWeek(weekModulo1024 + (wholeEras * 1024), hourOfWeek * 3600) + withinHour;
        bool isNews = Source != DateSource.Stream || stated.DistanceTo(Now) > LiveTolerance;
        if (isNews)
        {
            Settle(stated, DateSource.Stream);
        }
    }

    private static bool Follows(TimeTag tag, GpsTime present) => tag.Near(present).DistanceTo(present) < LiveTolerance;

    private void TakeSupport(EphemerisVote vote)
    {
        if (vote.Satellite != _founder && vote.Weight > _evidence)
        {
            _evidence = vote.Weight;
        }

        _dissent = default;

        // Without observations the present runs on only with the host's time, from the first ephemeris, which may have been an old one. So
        // one that is over a day ahead moves it on. A smaller lead does not: a reference time may lie hours beyond the true present.
        if (LastTag is null && vote.Stated > Now + TimeTag.Day)
        {
            Now = vote.Stated;
        }
    }

    private bool IsSearchDue(TimeTag tag)
    {
        // WeekSearch takes only these two systems. It uses a tag as it stands, and a BeiDou tag may be 14 s off until it is mended.
        bool isSearchable = tag.Period == GpsTime.WeekLength && tag.System is GnssSystem.Gps or GnssSystem.Galileo;
        if (!isSearchable || Source == DateSource.Given)
        {
            return false;
        }

        bool haveOrbitsFittedLately = Now.DistanceTo(_fittedAt.GetValueOrDefault()) <= SearchInterval;
        if (haveOrbitsFittedLately)
        {
            return false;
        }

        // A clock that is off by whole weeks agrees with the tags too, so for its first minute such a date is tested at every epoch. A
        // stream with ephemerides is spared that haste, because their vote is safer than a search. At a week's end receivers put the wrong
        // week on some ephemerides. An orbit that is stored under the wrong week fits the ranges in that week, and so can mislead a search.
        // A vote takes three such ephemerides in a row, and any right one ends the row. A stream with ephemerides is still searched once a
        // minute: no orbit has fitted for that long, so its date may be wrong whatever the ephemerides said.
        bool isFreshFromClock = Source == DateSource.Clock && !HasEphemerides && Now.DistanceTo(_settledAt) <= SearchInterval;
        return isFreshFromClock || Now.DistanceTo(_searchedAt) > SearchInterval;
    }

    /// <summary>For a tag that is not where the host's uptime would put it: tries the two other explanations.</summary>
    private void ReconsiderPresent(TimeTag tag)
    {
        if (Follows(tag, _nowByClock))
        {
            // The host has slept, and its clock knows for how long.
            Now = _nowByClock;
            Revision++;
        }
        else if (Follows(tag, _lastTagTime) && tag.Period == GpsTime.WeekLength)
        {
            // The stream goes on where it was, so it is the host's time that has jumped. Only a tag within the week can show that. One
            // within the day or hour also comes back to where it was after a true silence of whole days or hours.
            Now = _lastTagTime;
            Revision++;
        }
    }

    /// <summary>Moves the stream's present to a tag.</summary>
    private void Lead(TimeTag tag, GpsTime time)
    {
        bool hasJumped = time.DistanceTo(Now) > TimeTag.Hour;
        if (hasJumped || LastTag is null)
        {
            Revision++;
        }

        // The source may have changed to another recording, of any week, so what bore out the old date no longer counts. Ephemerides of any
        // system may now overturn it, the search resumes, and a date from the clock may again follow that clock if it is set. But the jump
        // may also be a gap or one bad tag. So the date stays confirmed: it takes several ephemerides to name another week, and a tag that
        // merely matches the clock changes nothing.
        if (hasJumped && LastTag is not null)
        {
            _evidence = DateEvidence.None;
            _fittedAt = null;
        }

        // This puts off the search of other weeks for a minute, so that the stream's ephemerides can fit first. Two kinds of date do not
        // wait: an unconfirmed one, and one that is fresh from the clock in a stream without ephemerides.
        if (LastTag is null)
        {
            _searchedAt = time;
        }

        Now = time;
        LastTag = tag;
        _nowByClock = time;
        _lastTagTime = time;
        if (!IsConfirmed && tag.Period == GpsTime.WeekLength && Follows(tag, Clock))
        {
            Settle(tag.Near(Clock), DateSource.Clock);
        }
        else if (_wasClockSet && IsBetterByClock(tag))
        {
            Settle(tag.Near(Clock), Source);
        }

        _wasClockSet = false;
    }

    /// <summary>Whether a clock that has just been set mends a date that it had itself got wrong before.</summary>
    private bool IsBetterByClock(TimeTag tag)
    {
        // A tag within the hour fits any clock. One within the week shows whether the stream is live by the new clock.
        bool isLiveByClock = tag.Period == TimeTag.Hour || (tag.Period == GpsTime.WeekLength && Follows(tag, Clock));
        TimeSpan change = (tag.Near(Clock) - Now).Duration();
        if (!isLiveByClock || change <= LiveTolerance)
        {
            return false;
        }

        // The old clock is blamed in two cases. In the first it gave the date, and no orbit has fitted since then or since the last jump.
        // Ephemerides that merely agreed with the date do not count here. In the second it chose the wrong era, which GPS's week numbers
        // leave open. The new clock must then lie in the "likeliest" era, the 19.6 years from when this program was written.
        bool restedOnClockAlone = Source == DateSource.Clock && _fittedAt is null;
        bool wasInOtherEra = Source != DateSource.Given && change == WeekEras.Length && WeekEras.IsInLikeliest(Clock);
        return restedOnClockAlone || wasInOtherEra;
    }
}
