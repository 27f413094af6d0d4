using System.Runtime.CompilerServices;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Rtcm.Converting;

/// <summary>The families of messages. One phase has other whole cycles in each.</summary>
internal enum MessageFamily : byte
{
    None,
    Rtcm2,
    Legacy,
    Msm,
}

/// <summary>Where and when a message's phases come from.</summary>
/// <param name="HasOwnCycles">Their whole cycles rest on what the converter remembers, so that another run may choose others.</param>
internal readonly record struct PhaseOrigin(MessageFamily Family, int Station, TimeTag Tag, bool HasOwnCycles);

/// <summary>What readers were last told in one place of the output: a signal of an MSM, or a carrier of a legacy message.</summary>
internal struct SentLock
{
    private long _arc;
    private float _stepEndMilliseconds;
    private short _indicator;
    private byte _width;

    /// <summary>
    /// The indicator to send. Many rovers see a slip only in one that is lower than the last, or 0. So after a slip in a skipped epoch,
    /// or one that a coarse scale would hide, it is 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next(long arc, int width, double lockMilliseconds)
    {
        // Within an arc the time only grows, and mostly stays within its step.
        return arc == _arc && width == _width && lockMilliseconds < _stepEndMilliseconds ? _indicator : Find(arc, width, lockMilliseconds);
    }

    /// <summary>The indicator beside an invalid phase. Some rovers remember it and some do not, so a slip must fall below both.</summary>
    public int NextWithoutPhase(int width, double lockMilliseconds)
    {
        int indicator = LockTimes.ToIndicator(width, lockMilliseconds);
        _indicator = (short)Math.Min(_indicator, indicator);
        _stepEndMilliseconds = 0;
        return indicator;
    }

    private int Find(long arc, int width, double lockMilliseconds)
    {
        int indicator = LockTimes.ToIndicator(width, lockMilliseconds);
        bool hidesSlip = _arc != 0 && _arc != arc && indicator >= _indicator;
        _arc = arc;
        _width = (byte)width;
        _indicator = (short)(hidesSlip ? 0 : indicator);
        double stepEnd = LockTimes.ToMilliseconds(width, _indicator + 1);
        _stepEndMilliseconds = double.IsNaN(stepEnd) ? float.PositiveInfinity : (float)stepEnd;
        return _indicator;
    }
}

/// <summary>One signal's phase through all epochs of the source, sent or not.</summary>
internal struct PhaseTrack
{
    // A lock time that has reached the end of its scale cannot vouch for a longer gap.
    private const double LongestGapMilliseconds = 600_000;

    // An indicator whose step is this long cannot show a slip within such a gap by staying as it is.
    private const long ShortGapTicks = 15 * TimeSpan.TicksPerSecond;

    private LockTime _sourceLock;
    private long _tagTicks;

    // The source's latest lock field, if the same again after a short gap would prove nothing; else 0.
    private int _restingField;
    private int _station;
    private int _slipCount;
    private MessageFamily _family;

    // The arc began with a step of our own making, so the source's lock time would claim too much.
    private bool _isOwnArc;

    /// <summary>Names the present unbroken stretch of phase. No two have the same, in any track.</summary>
    public long Arc { get; private set; }

    /// <summary>The phase that leaves has been unbroken for at least this long. It counts on where the source's scale ends.</summary>
    public double LockMilliseconds { get; private set; }

    /// <summary>What is added to the source's phase, in whole cycles; null until the arc's first phase has been placed.</summary>
    public double? OffsetCycles { get; set; }

    /// <summary>How far a legacy source's phase last lay above its code, with the rollovers taken out.</summary>
    public double AboveCodeMetres { get; set; }

    /// <summary>For output in MSM.</summary>
    public SentLock Sent;

    /// <summary>Sets its arcs apart from those of other tracks.</summary>
    public void Number(int place) => Arc = (long)place << 32;

    public readonly bool HasSeen(in PhaseOrigin origin) => IsFrom(origin) && origin.Tag.Offset.Ticks == _tagTicks;

    /// <summary>
    /// Takes a valid phase whose lock time has stayed within one long step, as most do most of the time. That is quicker than
    /// <see cref="Follow(in PhaseOrigin, LockTime, double, int)"/>, and has the same result.
    /// </summary>
    /// <returns>False, with nothing changed, if there is more to judge.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGoOn(in PhaseOrigin origin, int lockField)
    {
        long gapTicks = origin.Tag.Offset.Ticks - _tagTicks;
        if (lockField != _restingField || !IsFrom(origin) || gapTicks is <= 0 or > ShortGapTicks)
        {
            return false;
        }

        LockMilliseconds += gapTicks / TimeSpan.TicksPerMillisecond;
        _tagTicks = origin.Tag.Offset.Ticks;
        return true;
    }

    /// <summary>Takes a valid phase of RTCM 3.</summary>
    /// <param name="statedMilliseconds">The least that <paramref name="sourceLock"/> stands for.</param>
    /// <param name="lockField">The indicator and its scale in one number, which is never 0.</param>
    public void Follow(in PhaseOrigin origin, LockTime sourceLock, double statedMilliseconds, int lockField)
    {
        double gap = GapMilliseconds(origin.Tag);
        if (!IsFrom(origin))
        {
            bool isOwn = _family != MessageFamily.None || origin.HasOwnCycles;
            BeginArc(isOwn ? 0 : statedMilliseconds, isOwn);
        }
        else if (HasSlipped(sourceLock, statedMilliseconds, gap))
        {
            bool isOwn = _isOwnArc || origin.HasOwnCycles;
            BeginArc(isOwn ? Math.Clamp(gap, 0, statedMilliseconds) : statedMilliseconds, isOwn);
        }
        else
        {
            LockMilliseconds = Math.Max(LockMilliseconds + Math.Max(0, gap), _isOwnArc ? 0 : statedMilliseconds);
        }

        float stepSeconds = sourceLock.BelowSeconds - sourceLock.ShortestSeconds;
        bool isLongStep = statedMilliseconds > 0 && (sourceLock.BelowSeconds == 0 || stepSeconds * TimeSpan.TicksPerSecond > ShortGapTicks);
        _restingField = isLongStep ? lockField : 0;
        _sourceLock = sourceLock;
        Remember(origin);
    }

    /// <summary>Takes a phase of RTCM 2, which counts its slips and has no lock time.</summary>
    public void Follow(in PhaseOrigin origin, int slipCount)
    {
        double gap = GapMilliseconds(origin.Tag);
        if (!IsFrom(origin) || slipCount != _slipCount || Math.Abs(gap) > LongestGapMilliseconds)
        {
            BeginOwnArc();
        }
        else
        {
            LockMilliseconds += Math.Max(0, gap);
        }

        _slipCount = slipCount;
        Remember(origin);
    }

    /// <summary>The lock time for an epoch in which the phase is invalid. That changes nothing, since it says nothing for sure.</summary>
    public readonly double LockWithoutPhase(in PhaseOrigin origin, LockTime sourceLock, double statedMilliseconds)
    {
        bool isUnbroken = IsFrom(origin) && !HasSlipped(sourceLock, statedMilliseconds, GapMilliseconds(origin.Tag));
        return isUnbroken ? LockMilliseconds : statedMilliseconds;
    }

    /// <summary>The phase is about to be given other whole cycles.</summary>
    public void BeginOwnArc() => BeginArc(0, isOwn: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool IsFrom(in PhaseOrigin origin) => _family == origin.Family && _station == origin.Station;

    // A receiver that always says 0 vouches for nothing, and neither may we.
    private readonly bool HasSlipped(LockTime sourceLock, double statedMilliseconds, double gapMilliseconds) =>
        statedMilliseconds == 0
        || gapMilliseconds > Math.Max(LongestGapMilliseconds, statedMilliseconds)
        || sourceLock.ProvesSlipSince(_sourceLock, gapMilliseconds / 1000);

    // By the tags alone, so that it does not matter when the stream's date is found.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double GapMilliseconds(in TimeTag tag)
    {
        long gap = tag.Offset.Ticks - _tagTicks;
        long half = tag.Period.Ticks / 2;
        if (gap > half)
        {
            gap -= tag.Period.Ticks;
        }
        else if (gap < -half)
        {
            gap += tag.Period.Ticks;
        }

        return gap / TimeSpan.TicksPerMillisecond;
    }

    private void BeginArc(double lockMilliseconds, bool isOwn)
    {
        Arc++;
        LockMilliseconds = lockMilliseconds;
        OffsetCycles = null;
        _isOwnArc = isOwn;
    }

    private void Remember(in PhaseOrigin origin)
    {
        _family = origin.Family;
        _station = origin.Station;
        _tagTicks = origin.Tag.Offset.Ticks;
    }
}

/// <summary>The tracks of all signals that a stream has had.</summary>
internal sealed class PhaseTracks
{
    // A day of a receiver with all systems and carriers.
    private const int UsualCount = 768;

    // Each signal's place in the list, plus one.
    private readonly ushort[] _places = new ushort[Satellite.IndexCount * SignalSelection.IdCount];
    private PhaseTrack[] _tracks = new PhaseTrack[UsualCount];
    private int _count;

    /// <returns>Valid until the next call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref PhaseTrack Of(Satellite satellite, int signalId)
    {
        ref ushort place = ref _places[((signalId - 1) * Satellite.IndexCount) + satellite.Index];
        if (place == 0)
        {
            place = Add();
        }

        return ref _tracks[place - 1];
    }

    public void Clear()
    {
        Array.Clear(_places);
        Array.Clear(_tracks);
        _count = 0;
    }

    private ushort Add()
    {
        if (_count == _tracks.Length)
        {
            Array.Resize(ref _tracks, 2 * _count);
        }

        _tracks[_count].Number(_count);
        return (ushort)++_count;
    }
}
