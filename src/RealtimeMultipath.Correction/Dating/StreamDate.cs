using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>What a stream's date rests on.</summary>
public enum DateSource
{
    /// <summary>The clock's date cannot be this stream's, and there is no other.</summary>
    Unknown,

    /// <summary>The clock, although nothing shows that the stream is live.</summary>
    Assumed,

    /// <summary>The clock, which the stream's time tags follow.</summary>
    Clock,

    /// <summary>The one week in which the known orbits fit the observed ranges.</summary>
    Ranges,

    /// <summary>The stream's own ephemerides, or RTCM 2 type 14.</summary>
    Stream,

    /// <summary>The user.</summary>
    Given,
}

/// <summary>
/// Gives time tags their date. It keeps an estimate of the stream's present, which follows the tags, and runs on with the
/// clock while the stream is silent.
/// </summary>
internal sealed class StreamDate(StartDate? given, bool isRecording)
{
    private const int VotesToOverturn = 3;
    private const int LeadFrames = 32;
    private static readonly TimeSpan LiveTolerance = TimeSpan.FromMinutes(5);

    // Week numbers roll over, so a clock that was never set must not push them into an earlier era.
    private static readonly GpsTime EarliestPresent = GpsTime.FromCalendar(new DateTime(2026, 1, 1));

    private GpsTime? _clock;
    private GpsTime _lastGps;
    private int _framesSinceGps = LeadFrames;
    private bool _beiDouInOwnTime;
    private Satellite _founder;
    private Evidence _evidence;
    private (int Count, Satellite Last, GpsTime Time) _votes;

    public DateSource Source { get; private set; } = given is null ? DateSource.Assumed : DateSource.Given;

    public bool IsConfirmed => Source > DateSource.Assumed;

    /// <summary>The stream's present.</summary>
    public GpsTime Now { get; private set; }

    /// <summary>The tag that <see cref="Now"/> last followed; null before the first observation.</summary>
    public TimeTag? LastTag { get; private set; }

    /// <summary>Grows whenever times that were derived from this date need deriving again.</summary>
    public int Revision { get; private set; }

    /// <summary>The latest time that a message can mean.</summary>
    public GpsTime Latest =>
        (
            Source == DateSource.Given ? Now
            : _clock > EarliestPresent ? _clock.Value
            : EarliestPresent) + (GpsTime.WeekLength * 2);

    public void SetClock(GpsTime clock)
    {
        Now = _clock is { } before ? Now + (clock - before) : given?.Middle ?? clock;
        _clock = clock;
    }

    public GpsTime Resolve(TimeTag tag)
    {
        bool hourOnly = tag.Period == TimeTag.Hour;
        if (hourOnly && LastTag is null && Source != DateSource.Stream && given is not { HasHour: true })
        {
            Source = isRecording || given is not null ? DateSource.Unknown : DateSource.Clock;
        }

        GpsTime time = tag.Near(Now);
        if (tag.System == GnssSystem.Gps)
        {
            (_lastGps, _framesSinceGps) = (time, 0);
        }
        else
        {
            _framesSinceGps = Math.Min(_framesSinceGps + 1, LeadFrames);
            time = tag.System == GnssSystem.BeiDou ? MendBeiDou(time) : time;
        }

        // Real streams carry tags that are days off, so GPS leads where it flows, and SBAS never does.
        if (tag.System == GnssSystem.Gps || (_framesSinceGps == LeadFrames && tag.System != GnssSystem.Sbas))
        {
            bool jumped = time.DistanceTo(Now) > TimeTag.Hour;
            Revision += jumped || LastTag is null ? 1 : 0;
            _evidence = jumped && LastTag is not null ? Evidence.None : _evidence;
            (Now, LastTag) = (time, tag);
            if (!IsConfirmed && tag.Period == GpsTime.WeekLength && time.DistanceTo(_clock.GetValueOrDefault()) < LiveTolerance)
            {
                Settle(time, DateSource.Clock);
            }
        }

        return time;
    }

    /// <summary>What <see cref="Resolve"/> will make of a tag while <see cref="Now"/> stays near it; null if that is not sure.</summary>
    public GpsTime? Predict(TimeTag tag) => IsConfirmed && (tag.System != GnssSystem.BeiDou || _beiDouInOwnTime) ? tag.Near(Now) : null;

    /// <summary>Real streams carry single tags that are days off.</summary>
    public bool IsNear(GpsTime time) => time.DistanceTo(Now).Ticks < 10 * TimeSpan.TicksPerMinute;

    public void Settle(GpsTime now, DateSource source)
    {
        (Now, Source, _votes, _evidence) = (now, source, default, source == DateSource.Stream ? Evidence.None : Evidence.Other);
        Revision++;
    }

    public void Doubt() => Source = DateSource.Unknown;

    /// <summary>Weighs an ephemeris that is fresh and whose week is not in doubt.</summary>
    /// <param name="agrees">Its time is the one that <see cref="Now"/> would give it.</param>
    public void Weigh(Satellite satellite, GpsTime stated, bool agrees)
    {
        if (Source == DateSource.Given)
        {
            return;
        }

        Evidence weight = satellite.System == GnssSystem.Gps ? Evidence.Gps : Evidence.Other;
        if (IsConfirmed && agrees)
        {
            (_evidence, _votes) = (satellite != _founder && weight > _evidence ? weight : _evidence, default);
            Now = LastTag is null && stated > Now + TimeTag.Day ? stated : Now;
            return;
        }

        // One stale or garbled ephemeris, or one constellation with a wrong week count, must not move a settled date.
        bool sameStory = stated.DistanceTo(_votes.Time) < TimeTag.Day;
        _votes = (sameStory ? _votes.Count + (satellite != _votes.Last ? 1 : 0) : 1, satellite, stated);
        if (!IsConfirmed || (_votes.Count >= VotesToOverturn && (weight > _evidence || LastTag is null)))
        {
            _founder = satellite;
            Settle(LastTag?.Near(stated) ?? stated, DateSource.Stream);
        }
    }

    /// <summary>Takes RTCM 2 type 14, which names the week and the hour.</summary>
    public void WeighHour(int weekModulo1024, int hourOfWeek, TimeSpan withinHour)
    {
        // Around the full hour, the message and its header may disagree on which hour it is.
        if (Source != DateSource.Given && hourOfWeek < 168 && withinHour.TotalMinutes is > 1 and < 59)
        {
            GpsTime stated =
                GpsTime.FromWeek(weekModulo1024 + ((Latest.Week - weekModulo1024) / 1024 * 1024), hourOfWeek * 3600) + withinHour;
            if (Source != DateSource.Stream || stated.DistanceTo(Now) > LiveTolerance)
            {
                Settle(stated, DateSource.Stream);
            }
        }
    }

    // Early receivers tagged BeiDou in GPS time, which would move its satellites by 0.1°.
    private GpsTime MendBeiDou(GpsTime time)
    {
        _beiDouInOwnTime |= time.DistanceTo(_lastGps) < GpsTime.BeiDouLag / 2;
        return !_beiDouInOwnTime && time - _lastGps == GpsTime.BeiDouLag ? _lastGps : time;
    }

    /// <summary>What has borne the date out since the stream's time last jumped. Only something weightier overturns it.</summary>
    private enum Evidence
    {
        None,
        Other,
        Gps,
    }
}
