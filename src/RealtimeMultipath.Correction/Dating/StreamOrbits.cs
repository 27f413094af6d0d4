using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// One stream's view of the orbits. Its ephemerides go into the shared store only when their date is sure, its ranges fit them, and they
/// agree with what is there. The others serve this stream alone, so it can neither spoil its neighbours nor be spoilt by them.
/// </summary>
/// <param name="authoritative">The user named this stream as a source of orbits, so it overrules stations, and needs no ranges.</param>
/// <param name="onlyReads">Nothing is added to the store. What it lacks serves this stream alone.</param>
internal sealed class StreamOrbits(OrbitStore store, StreamDate date, bool authoritative, bool onlyReads)
{
    // Two ephemerides for one instant differ by metres.
    private const double SameOrbitMetres = 1000;

    private const int MaxRemembered = 1024;

    // A GLONASS day number repeats every four years. The one within two years of the present is meant.
    private static readonly TimeSpan HalfGlonassCycle = TimeTag.Day * 730;

    private readonly EphemerisReader _reader = new();
    private readonly HashSet<(uint Crc, GpsTime Time, bool Shared)> _seen = [];
    private readonly Private?[] _private = new Private?[Satellite.IndexCount];
    private readonly bool[] _isCheckable = new bool[GnssSystems.Count];
    private int _dateRevision;
    private int _changes;

    /// <summary>Why an ephemeris is kept here, and not simply in the store.</summary>
    private enum Standing
    {
        /// <summary>Its date is in doubt, or the store disagrees.</summary>
        Own,

        /// <summary>It is shared once the ranges fit it.</summary>
        Waiting,

        /// <summary>Shared, since the stream had no ranges to check it by. Whoever uses it does so against their own.</summary>
        Unchecked,

        /// <summary>The ranges have contradicted it. It is shared if they fit it after all.</summary>
        Refuted,
    }

    /// <summary>Grows whenever <see cref="Find"/> may answer otherwise, or a time tag may mean another time.</summary>
    public int Revision => unchecked(_changes + store.Revision + date.Revision);

    public Orbit? Find(Satellite satellite, GpsTime time) =>
        _private[satellite.Index] is { Standing: not Standing.Unchecked, Orbit: var own } && own.IsUsableAt(time)
            ? own
            : store.Find(satellite, time);

    /// <summary>The ranges and orbits of this moment have given the receiver's clock, which also bears out the date.</summary>
    public void NoteCheckable(GnssSystem system)
    {
        _isCheckable[(int)system] = true;
        date.NoteFit();
    }

    /// <summary>Whether it is this stream's, and its standing depends on the next ranges.</summary>
    public bool AwaitsCheck(Orbit orbit) => OwnOf(orbit) is { Standing: not Standing.Own };

    /// <summary>The ranges fit an orbit, which may be one of this stream's.</summary>
    public void Confirm(Orbit orbit)
    {
        if (OwnOf(orbit) is { Standing: not Standing.Own } own)
        {
            bool isDisputed = own.Standing != Standing.Unchecked && Share(orbit.Ephemeris, overrules: false) == OrbitVerdict.Disputed;
            Set(orbit.Ephemeris.Satellite, isDisputed ? own with { Standing = Standing.Own } : null);
        }
    }

    /// <returns>Whether it is this stream's, and has never fitted.</returns>
    public bool Refute(Orbit orbit)
    {
        if (OwnOf(orbit) is not { Standing: Standing.Waiting or Standing.Unchecked } own)
        {
            return false;
        }

        store.Remove(orbit.Ephemeris);
        Set(orbit.Ephemeris.Satellite, own with { Standing = Standing.Refuted });
        return true;
    }

    public void Take(in Message message)
    {
        if (_reader.TryRead(message))
        {
            date.HasEphemerides = true;

            // Type 17 cannot date its stream: RTCM 2 needs the very hour.
            if (message.Format == RtcmFormat.Rtcm3)
            {
                OfferAsEvidence();
            }

            Keep(message);
            FollowDate();
        }
    }

    /// <summary>Dates the private ephemerides again if the stream's date has changed.</summary>
    public void FollowDate()
    {
        if (_dateRevision == date.Revision)
        {
            return;
        }

        _dateRevision = date.Revision;
        _seen.Clear();
        foreach (Private? own in _private)
        {
            if (own is null || own.Standing == Standing.Unchecked)
            {
                continue;
            }

            Message message = new(own.Format, own.Data);
            if (_reader.TryRead(message))
            {
                Keep(message);
            }
        }
    }

    /// <summary>The time of the ephemeris that has just been read.</summary>
    private EphemerisTime TimeOfLastRead()
    {
        GpsTime latest = _reader.Tag.Period == GpsTime.WeekLength ? date.Latest : date.Now + HalfGlonassCycle;
        return new EphemerisTime(_reader.Tag, _reader.StatedTime(latest), date.Now);
    }

    private void OfferAsEvidence()
    {
        if (TimeOfLastRead().AsVote(_reader.Satellite, date.Latest, date.LastTag) is { } vote)
        {
            date.Weigh(vote);
        }
    }

    private void Keep(in Message message)
    {
        bool isTimeOfDayKnown = date.LastTag is not null || date.Source != DateSource.Given;
        (GpsTime time, bool sure) = TimeOfLastRead().Place(date.IsConfirmed, isTimeOfDayKnown);
        if (_seen.Count == MaxRemembered)
        {
            _seen.Clear();
        }

        // A repeat is taken again only if the store has dropped it since.
        bool isRepeat = !_seen.Add((Crc24Q.Compute(message.Body), time, sure));
        if (isRepeat && Find(_reader.Satellite, time) is not null)
        {
            return;
        }

        Ephemeris ephemeris = _reader.ToEphemeris(time);
        if (!ephemeris.IsPlausible())
        {
            return;
        }

        Private? own = null;
        if (ShareIfAllowed(ephemeris, sure) is { } standing)
        {
            own = new Private(new Orbit(ephemeris), message.Format, message.Data.ToArray(), standing);
        }

        Set(ephemeris.Satellite, own);
    }

    /// <returns>Why this stream has to keep the ephemeris itself; null if the store has it, and nothing is left to check.</returns>
    private Standing? ShareIfAllowed(Ephemeris ephemeris, bool isTimeSure)
    {
        if (!isTimeSure)
        {
            return Standing.Own;
        }

        if (_isCheckable[(int)ephemeris.Satellite.System] && !authoritative)
        {
            return Standing.Waiting;
        }

        return Share(ephemeris, overrules: authoritative) switch
        {
            OrbitVerdict.Disputed => Standing.Own,
            OrbitVerdict.Added when !authoritative => Standing.Unchecked,
            _ => null,
        };
    }

    private OrbitVerdict Share(Ephemeris ephemeris, bool overrules)
    {
        if (!onlyReads)
        {
            return store.Add(ephemeris, overrules);
        }

        GpsTime time = ephemeris.ReferenceTime;
        bool isKnown = store.Find(ephemeris.Satellite, time) is { } known
            && known.ReferenceTime == time
            && known.Ephemeris.PositionAt(time).DistanceTo(ephemeris.PositionAt(time)) < SameOrbitMetres;
        return isKnown ? OrbitVerdict.AlreadyKnown : OrbitVerdict.Disputed;
    }

    private void Set(Satellite satellite, Private? own)
    {
        _private[satellite.Index] = own;
        _changes++;
    }

    private Private? OwnOf(Orbit orbit) =>
        _private[orbit.Ephemeris.Satellite.Index] is { } own && ReferenceEquals(own.Orbit.Ephemeris, orbit.Ephemeris) ? own : null;

    private sealed record Private(Orbit Orbit, RtcmFormat Format, byte[] Data, Standing Standing);
}
