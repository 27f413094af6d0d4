using System.Runtime.CompilerServices;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Patching;

/// <summary>
/// Keeps each flowing signal's correction from moving faster than 1 mm per second: a faster change would be a phase step with no slip
/// flag. A "ramp" is the last correction of one satellite in one band, with its time. A signal is "flowing" once it has been sent with a
/// correction, even one of zero. Its "target" is the correction that it should have: the map's value, or zero if the map does not apply.
/// <para>
/// A stream may carry "copies" of one observation in several messages. They share a ramp, and get the same correction. A copy may come
/// up to 5 s late, after later epochs: <see cref="RecentCorrections"/> then knows what the first one got. A late observation that has no
/// earlier copy gets a correction that fits between those of the epochs before and after it.
/// </para>
/// <para>
/// The ramps are saved, or "noted", after each epoch has left. A process that is killed may thus have sent an epoch that it never noted.
/// The next run keeps each noted value as "held" until its signal comes again. <see cref="Quarantine"/> marks a phase invalid for as long
/// as rovers might see a step in it.
/// </para>
/// <para>All members are for the stream's own thread, unless they say otherwise.</para>
/// </summary>
internal sealed class Ramps
{
    public const float MillimetresPerMillisecond = 0.001f;

    private const int DayMilliseconds = 86_400_000;

    // A held value that is older than this is ignored, and its signal starts at its target. Quarantine relies on a held value only once it
    // has waited for half that value's age: the killed run had at most the other half to move away from it. And Quarantine waits for 128 s
    // at most, in which a ramp leads from any correction to any other. So it never relies on a value that is older than twice that.
    private const int LongestHoldMilliseconds = 256_000;

    // The least time for which a killed run is taken to have gone on unnoted. Noting can lag by several epochs of a fast stream, but by
    // less than this. It also stands in for an interval between epochs that is unknown.
    private const int ShortestUnnotedMilliseconds = 1000;

    // Far more than the rounding errors that a ramp gathers in 5 s, and far less than a phase's resolution.
    private const float RoundingMillimetres = 0.01f;

    // A tag up to this far behind its ramp is taken for a late observation. A longer step back means that the stream has started over.
    private const int MaxLateMilliseconds = 5000;

    // Peek shows a correction up to this age. While an epoch comes in, some systems still have the one before, which may be 30 s old.
    private const int PeekMilliseconds = 31_000;

    private static readonly Satellite[] AllSatellites = [.. Satellite.All];

    // Satellites get their ramps as they appear, since most numbers never do. Place 0 stands for none.
    private readonly short[] _places = new short[Satellite.IndexCount];
    private readonly RecentCorrections _recent = new();
    private readonly EpochIntervals _intervals = new();
    private Ramp[] _ramps = new Ramp[64 * Bands.Count];
    private short _lastPlace;

    // Of the tag that was last set: its time within its period, the length of that period, and its system.
    private int _nowMilliseconds;
    private int _periodMilliseconds;
    private GnssSystem _system;

    /// <summary>
    /// Set if the killed run used the same map, and so was heading for the same targets. A held value then moves toward its target by as
    /// much as the gap allows. Otherwise nobody knows which way that run went on, and a signal's first epoch repeats the held value.
    /// </summary>
    public bool RetracesLastRun { get; set; }

    /// <summary>
    /// Sets the time of the observations that follow. It is taken from the bare tag, within the day or hour. The date may change under a
    /// flowing signal, as when the first ephemeris arrives, and that must not pass for elapsed time.
    /// </summary>
    public void SetTime(TimeTag tag)
    {
        _periodMilliseconds = PeriodOf(tag);
        _nowMilliseconds = MillisecondsOf(tag);
        _system = tag.System;
        _intervals.NoteTag(_system, _nowMilliseconds);
    }

    /// <summary>A tag's time within its day or hour, as ramps keep it.</summary>
    public static int MillisecondsOf(TimeTag tag) =>
        (int)(((tag.Offset.Ticks / TimeSpan.TicksPerMillisecond) + PeriodOf(tag)) % PeriodOf(tag));

    /// <summary>Every signal that has flowed, with only what a library's user can see of it, and so can compare.</summary>
    public AppliedCorrection[] Save()
    {
        List<AppliedCorrection> corrections = [];
        SaveTo(corrections);
        return [.. corrections.Select(correction => correction with { IntervalMilliseconds = 0 })];
    }

    /// <summary>As <see cref="Save"/>, but with the stream's intervals, and it allocates nothing. For any thread.</summary>
    /// <remarks>
    /// While the stream runs, some ramps may be saved an epoch later than others. That does no harm, since each is read whole, with its
    /// own time.
    /// <para>
    /// Held values are saved too, since the next run needs them as much as this one. They need no mark. They exist only while the
    /// quarantine lasts, and for that long <see cref="Corrector.SaveCorrectionsTo"/> calls all that it saves inexact, even at an orderly
    /// stop. So the next run holds them again.
    /// </para>
    /// </remarks>
    public void SaveTo(List<AppliedCorrection> corrections)
    {
        foreach (Satellite satellite in AllSatellites)
        {
            bool hasRamps = _places[satellite.Index] > 0;
            for (int band = 0; hasRamps && band < Bands.Count; band++)
            {
                Ramp ramp = SnapshotOf(satellite, (Band)band);
                if (ramp.State != RampState.Unused)
                {
                    AppliedCorrection correction = new(satellite, (Band)band, ramp.TagMilliseconds, ramp.Millimetres);
                    corrections.Add(correction with { IntervalMilliseconds = _intervals.Of(satellite.System) });
                }
            }
        }
    }

    /// <summary>Goes on from saved corrections.</summary>
    /// <param name="isExact">False if they may have moved on for an epoch after they were saved. They are then held.</param>
    public void Resume(IEnumerable<AppliedCorrection> corrections, bool isExact = true)
    {
        foreach (AppliedCorrection correction in corrections)
        {
            (Satellite satellite, Band band, int tagMilliseconds, float millimetres) = correction;
            _intervals.NoteStep(satellite.System, correction.IntervalMilliseconds);
            Place place = PlaceOf(satellite).Of(band);

            // A library's user may pass any number as the tag. Only its time within the day counts, and a ramp has no room for more.
            _ramps[place.Index].Set(isExact ? RampState.Flowing : RampState.Held, tagMilliseconds % DayMilliseconds, millimetres);
        }
    }

    /// <summary>
    /// Drops the held values of signals that have not come back since a kill, so that they start at the map's value. It is called when so
    /// much time has passed that a ramp could have led there from whatever rovers last got.
    /// </summary>
    public void ForgetHeld()
    {
        foreach (ref Ramp ramp in _ramps.AsSpan())
        {
            if (ramp.State == RampState.Held)
            {
                ramp.Set(RampState.Unused, tagMilliseconds: 0, millimetres: 0);
            }
        }
    }

    public bool IsFlowing(Place place) => _ramps[place.Index].State == RampState.Flowing;

    /// <summary>From the epoch that was last noted before a kill to the time set; null if none was.</summary>
    public int? MillisecondsSinceHeld(Place place)
    {
        Ramp ramp = _ramps[place.Index];
        return ramp.State == RampState.Held ? Math.Abs(Since(ramp.TagMilliseconds)) : null;
    }

    /// <summary>
    /// Whether leaving the signal uncorrected would be a step: its last correction is over 1 mm, which is as far as a ramp moves in 1 s.
    /// </summary>
    public bool IsAwayFromZero(Place place) => Math.Abs(_ramps[place.Index].Millimetres) > 1;

    /// <summary>Where a satellite's ramps begin. One that is new gets its place now.</summary>
    public Place PlaceOf(Satellite satellite) => new(_places[satellite.Index] is > 0 and short first ? first : Admit(satellite));

    /// <summary>Works out a correction. It changes nothing: <see cref="Move"/> does that.</summary>
    /// <returns>The correction to apply at the time set, in millimetres, on the way to <paramref name="target"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Approach(Place place, float target)
    {
        ref readonly Ramp ramp = ref _ramps[place.Index];
        return IsRegular(ramp)
            ? Toward(ramp.Millimetres, target, _nowMilliseconds - ramp.TagMilliseconds)
            : ApproachIrregular(place, ramp, target);
    }

    /// <summary>Notes what was applied at the time set. A second copy or a late observation leaves its ramp alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(Place place, float value)
    {
        ref Ramp ramp = ref _ramps[place.Index];
        if (!IsRegular(ramp))
        {
            MoveIrregular(place, ref ramp, value);
        }
        else if (_nowMilliseconds != ramp.TagMilliseconds)
        {
            Step(place, ref ramp, value);
        }
    }

    /// <summary>For any thread, which may see a value that is an epoch old.</summary>
    /// <returns>The correction in millimetres, or null if the signal has not been seen around that time.</returns>
    public float? Peek(Satellite satellite, Band band, GpsTime time)
    {
        Ramp ramp = SnapshotOf(satellite, band);
        int period = _periodMilliseconds;

        // A resumed ramp flows before any time has been set, and so before the period is known.
        if (ramp.State != RampState.Flowing || period == 0)
        {
            return null;
        }

        long apart = Math.Abs((long)TimeTag.Of(satellite.System, time).Offset.TotalMilliseconds - ramp.TagMilliseconds) % period;
        long age = Math.Min(apart, period - apart);
        return age <= PeekMilliseconds ? ramp.Millimetres : null;
    }

    // A tag within the week is cut to its day, which is all that GLONASS's tags give. The systems then share one period, so Peek can use
    // that of whichever came last. Saved ramps hold their times in this form too.
    private static int PeriodOf(TimeTag tag) => (int)(Math.Min(tag.Period.Ticks, TimeTag.Day.Ticks) / TimeSpan.TicksPerMillisecond);

    private static bool IsLate(int elapsedMilliseconds) => elapsedMilliseconds is <= 0 and >= -MaxLateMilliseconds;

    /// <summary>The value nearest to the target that is "in reach": a ramp can lead there in that time.</summary>
    private static float Toward(float from, float target, int milliseconds)
    {
        float reach = milliseconds * MillimetresPerMillisecond;
        return float.MinNative(float.MaxNative(target, from - reach), from + reach);
    }

    private static bool IsInReach(float from, float to, int milliseconds) =>
        Math.Abs(to - from) <= (milliseconds * MillimetresPerMillisecond) + RoundingMillimetres;

    /// <summary>
    /// For how long the first correction after a kill may have been moving from the held value toward its target. Rovers may have got one
    /// more epoch than was noted. Until that epoch the correction may have moved away from the target, and it takes as long again to
    /// come back. So two intervals are taken off the gap.
    /// </summary>
    /// <param name="gapMilliseconds">From the epoch that was last noted to the present one.</param>
    /// <param name="intervalMilliseconds">Between the stream's epochs; 0 if it is unknown.</param>
    private static int MillisecondsToMoveAfterKill(int gapMilliseconds, int intervalMilliseconds)
    {
        int unnotedMilliseconds = Math.Max(intervalMilliseconds, ShortestUnnotedMilliseconds);
        return Math.Max(0, gapMilliseconds - (2 * unnotedMilliseconds));
    }

    /// <summary>For any thread. The stream's thread may have just given a satellite a place in a longer array than this one sees.</summary>
    private Ramp SnapshotOf(Satellite satellite, Band band)
    {
        Ramp[] ramps = _ramps;
        int index = _places[satellite.Index] + (int)band;
        return index < ramps.Length ? ramps[index].Snapshot() : default;
    }

    private int Admit(Satellite satellite)
    {
        _lastPlace += Bands.Count;
        if (_lastPlace == _ramps.Length)
        {
            Array.Resize(ref _ramps, 2 * _ramps.Length);
        }

        return _places[satellite.Index] = _lastPlace;
    }

    // The usual case: the signal is flowing, and the tag has neither wrapped nor stepped back. As an unsigned number, a step back is
    // huge, so one comparison tests both.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsRegular(in Ramp ramp) =>
        ramp.State == RampState.Flowing && (uint)(_nowMilliseconds - ramp.TagMilliseconds) <= (uint)_periodMilliseconds / 2;

    private float ApproachIrregular(Place place, in Ramp ramp, float target)
    {
        if (ramp.State == RampState.Held)
        {
            return ApproachHeld(ramp, target);
        }

        // Rovers have nothing of this signal that a correction could step from.
        if (ramp.State == RampState.Unused)
        {
            return target;
        }

        int elapsed = Since(ramp.TagMilliseconds);
        if (IsLate(elapsed))
        {
            return ApproachLate(place, ramp, target);
        }

        // The tag has wrapped, or the stream has started over. The limit is on the change between two observations for the time between
        // their tags, whichever of them came first. So a step back in time allows as much as one forward.
        return Toward(ramp.Millimetres, target, Math.Abs(elapsed));
    }

    private float ApproachLate(Place place, in Ramp ramp, float target)
    {
        // A copy gets what the first copy got.
        if (_recent.Find(place, _nowMilliseconds) is { } first && CanHaveLedTo(ramp, _nowMilliseconds, first))
        {
            return first;
        }

        // Any other must be in reach of the epochs on both sides of it, since a rover may use only the messages that come late, or sort
        // all by their tags. Those epochs are in reach of each other, so meeting one's limit never breaks a limit that was met before.
        float value = target;
        foreach ((int tagMilliseconds, float millimetres) in _recent.Of(place))
        {
            if (CanHaveLedTo(ramp, tagMilliseconds, millimetres))
            {
                value = Toward(millimetres, value, Math.Abs(Since(tagMilliseconds)));
            }
        }

        return Toward(ramp.Millimetres, value, Math.Abs(Since(ramp.TagMilliseconds)));
    }

    /// <summary>
    /// Whether a remembered correction can lie on the way that a ramp has come. Tags repeat after a day or an hour, and when a stream
    /// starts over. So one that is later than the ramp, or out of its reach, is from an earlier round of the tags.
    /// </summary>
    private bool CanHaveLedTo(in Ramp ramp, int tagMilliseconds, float millimetres)
    {
        int millisecondsBefore = Between(tagMilliseconds, ramp.TagMilliseconds);
        return millisecondsBefore > 0 && IsInReach(millimetres, ramp.Millimetres, millisecondsBefore);
    }

    private float ApproachHeld(in Ramp ramp, float target)
    {
        int elapsed = Math.Abs(Since(ramp.TagMilliseconds));
        if (elapsed > LongestHoldMilliseconds)
        {
            return target;
        }

        // A signal that cannot be corrected at present has a target of zero, which says nothing of where the last run was heading.
        bool isHeadingKnown = RetracesLastRun && target != 0;
        int millisecondsToMove = MillisecondsToMoveAfterKill(elapsed, _intervals.Of(_system));
        return isHeadingKnown ? Toward(ramp.Millimetres, target, millisecondsToMove) : ramp.Millimetres;
    }

    private void MoveIrregular(Place place, ref Ramp ramp, float value)
    {
        if (ramp.State != RampState.Flowing)
        {
            ramp.Set(RampState.Flowing, _nowMilliseconds, value);
        }
        else if (!IsLate(Since(ramp.TagMilliseconds)))
        {
            Step(place, ref ramp, value);
        }
        else if (_recent.Find(place, _nowMilliseconds) != value)
        {
            // This observation is late, but it is the first of its copies.
            _recent.Add(place, _nowMilliseconds, value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Step(Place place, ref Ramp ramp, float value)
    {
        _recent.Add(place, ramp.TagMilliseconds, ramp.Millimetres);
        ramp.Set(RampState.Flowing, _nowMilliseconds, value);
    }

    private int Since(int tagMilliseconds) => Between(tagMilliseconds, _nowMilliseconds);

    /// <summary>The milliseconds from one tag to another, by the shorter way round the period. A step back is negative.</summary>
    private int Between(int from, int to)
    {
        int half = _periodMilliseconds / 2;
        int forward = ((to - from) % _periodMilliseconds) + _periodMilliseconds;
        return ((forward + half) % _periodMilliseconds) - half;
    }

    /// <summary>An index into the ramps. Each satellite has one ramp for every band, side by side.</summary>
    public readonly record struct Place(int Index)
    {
        /// <summary>From where a satellite's ramps begin to the ramp of one band.</summary>
        public Place Of(Band band) => new(Index + (int)band);
    }
}
