using System.Runtime.CompilerServices;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Patching;

/// <summary>
/// Keeps each flowing signal's correction from moving faster than 1 mm per second: a faster change would be a phase step with no slip
/// flag. A "ramp" is the last correction of one satellite in one band, with its time. A signal is "flowing" once it has been sent with a
/// correction, even one of zero.
/// <para>
/// A stream may carry "copies" of one observation in several messages. They share a ramp, and get the same correction. A copy may come
/// up to 5 s late, after later epochs: <see cref="RecentCorrections"/> then knows what the first one got.
/// </para>
/// <para>
/// The ramps are saved, or "noted", after each epoch has left. A process that is killed may thus have sent an epoch that it never noted.
/// The next run keeps each noted value as "held" until its signal comes again. <see cref="Quarantine"/> marks a phase invalid for as long
/// as rovers might see a step in it.
/// </para>
/// </summary>
internal sealed class Ramps
{
    public const float MillimetresPerMillisecond = 0.001f;

    // A held value that is older than this is ignored, and its signal starts at the map's value. It is twice Quarantine's longest wait of
    // 128 s, in which a ramp leads from any correction to any other. Quarantine ends a wait early once it has lasted half the held value's
    // age: the killed run had at most the other half to move away from that value. So it never relies on an older one.
    private const int LongestHoldMilliseconds = 256_000;

    // Noting can lag by several epochs of a fast stream, but by less than this. It also stands in for an interval that is unknown.
    private const int ShortestUnnotedMilliseconds = 1000;

    // Far more than the rounding errors that a ramp gathers in 5 s, and far less than a phase's resolution.
    private const float RoundingMillimetres = 0.01f;

    // A tag up to this far behind its ramp is taken for a late copy. A longer step back means that the stream has started over.
    private const int MaxLateMilliseconds = 5000;

    // While an epoch comes in, some systems still have the one before, which may be 30 s old.
    private const int PeekMilliseconds = 31_000;

    private static readonly Satellite[] AllSatellites = [.. Satellite.All];

    // Satellites get their ramps as they appear, since most numbers never do. Place 0 stands for none.
    private readonly short[] _places = new short[Satellite.IndexCount];
    private readonly RecentCorrections _recent = new();
    private readonly EpochIntervals _intervals = new();
    private Ramp[] _ramps = new Ramp[64 * Bands.Count];
    private short _lastPlace;
    private int _now;
    private int _period;
    private GnssSystem _system;

    /// <summary>
    /// Set if the killed run used the same map, and so was heading for the same targets. A held value then moves toward its target by as
    /// much as the gap allows. Otherwise nobody knows which way that run went on, and a signal's first epoch repeats the held value.
    /// </summary>
    public bool RetracesLastRun { get; set; }

    /// <summary>
    /// Time is taken from the bare tag, within the day or hour. The date may change under a flowing signal, as when the
    /// first ephemeris arrives, and that must not pass for elapsed time.
    /// </summary>
    public void SetTime(TimeTag tag)
    {
        _period = PeriodOf(tag);
        _now = MillisecondsOf(tag);
        _system = tag.System;
        _intervals.NoteTag(_system, _now);
    }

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
    public void SaveTo(List<AppliedCorrection> corrections)
    {
        Ramp[] ramps = _ramps;
        foreach (Satellite satellite in AllSatellites)
        {
            int first = _places[satellite.Index];
            for (int band = 0; first > 0 && first < ramps.Length && band < Bands.Count; band++)
            {
                Ramp ramp = ramps[first + band];
                if (ramp.Flowing || ramp.IsHeld)
                {
                    AppliedCorrection correction = new(satellite, (Band)band, ramp.Time, ramp.Value);
                    corrections.Add(correction with { IntervalMilliseconds = _intervals.Of(satellite.System) });
                }
            }
        }
    }

    /// <param name="isExact">False if they may have moved on for an epoch after they were saved.</param>
    public void Resume(IEnumerable<AppliedCorrection> corrections, bool isExact = true)
    {
        foreach (AppliedCorrection correction in corrections)
        {
            (Satellite satellite, Band band, int time, float value) = correction;
            _intervals.NoteStep(satellite.System, correction.IntervalMilliseconds);
            Place place = PlaceOf(satellite).Of(band);
            _ramps[place.Index] = isExact ? Start(time, value) : new Ramp { IsHeld = true, Time = time, Value = value };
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
            ramp = ramp.IsHeld ? default : ramp;
        }
    }

    public bool IsFlowing(Place place) => _ramps[place.Index].Flowing;

    /// <summary>From the epoch that was last noted before a kill to the time set; null if none was.</summary>
    public int? MillisecondsSinceHeld(Place place) => _ramps[place.Index].IsHeld ? Math.Abs(Since(_ramps[place.Index].Time)) : null;

    /// <summary>
    /// Whether leaving the signal uncorrected would be a step: its last correction is over 1 mm, which is as far as a ramp moves in 1 s.
    /// </summary>
    public bool IsAwayFromZero(Place place) => Math.Abs(_ramps[place.Index].Value) > 1;

    /// <summary>Where a satellite's ramps begin.</summary>
    public Place PlaceOf(Satellite satellite) => new(_places[satellite.Index] is > 0 and short first ? first : Admit(satellite));

    /// <summary>It changes nothing: <see cref="Move"/> does that.</summary>
    /// <returns>The correction to apply at the time set, in millimetres, on the way to <paramref name="target"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Approach(Place place, float target)
    {
        ref readonly Ramp ramp = ref _ramps[place.Index];
        return IsRegular(ramp) ? Toward(ramp.Value, target, _now - ramp.Time) : ApproachIrregular(place, ramp, target);
    }

    /// <summary>Notes what was applied at the time set. A second or a late copy of an observation leaves its ramp alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(Place place, float value)
    {
        ref Ramp ramp = ref _ramps[place.Index];
        if (!IsRegular(ramp))
        {
            MoveIrregular(place, ref ramp, value);
        }
        else if (_now != ramp.Time)
        {
            Step(place, ref ramp, value);
        }
    }

    /// <summary>For any thread, which may see a value that is an epoch old.</summary>
    /// <returns>The correction in millimetres, or null if the signal has not been seen around that time.</returns>
    public float? Peek(Satellite satellite, Band band, GpsTime time)
    {
        Ramp ramp = _ramps.ElementAtOrDefault(_places[satellite.Index] + (int)band);
        int period = _period;
        ramp.Flowing &= period > 0;
        long age = ramp.Flowing ? Math.Abs((long)TimeTag.Of(satellite.System, time).Offset.TotalMilliseconds - ramp.Time) % period : 0;
        return ramp.Flowing && Math.Min(age, period - age) <= PeekMilliseconds ? ramp.Value : null;
    }

    // A tag within the week is cut to its day, which is all that GLONASS's tags give. The systems then share one period, so Peek can use
    // that of whichever came last. Saved ramps hold their times in this form too.
    private static int PeriodOf(TimeTag tag) => (int)(Math.Min(tag.Period.Ticks, TimeTag.Day.Ticks) / TimeSpan.TicksPerMillisecond);

    private static Ramp Start(int time, float value) => new() { Flowing = true, Time = time, Value = value };

    private static bool IsLateCopy(int elapsedMilliseconds) => elapsedMilliseconds is <= 0 and >= -MaxLateMilliseconds;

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

    private int Admit(Satellite satellite)
    {
        _lastPlace += Bands.Count;
        if (_lastPlace == _ramps.Length)
        {
            Array.Resize(ref _ramps, 2 * _ramps.Length);
        }

        return _places[satellite.Index] = _lastPlace;
    }

    // The usual case: the signal is flowing, and the tag has neither wrapped nor stepped back.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsRegular(in Ramp ramp) => ramp.Flowing && (uint)(_now - ramp.Time) <= (uint)_period / 2;

    private float ApproachIrregular(Place place, in Ramp ramp, float target)
    {
        if (ramp.IsHeld)
        {
            return ApproachHeld(ramp, target);
        }

        if (!ramp.Flowing)
        {
            return target;
        }

        // A late copy gets what the first copy got. But tags repeat after a day or an hour. A remembered correction from which the ramp
        // cannot have come is therefore another observation's.
        int elapsed = Since(ramp.Time);
        if (IsLateCopy(elapsed) && _recent.Find(place, _now) is { } first && IsInReach(first, ramp.Value, -elapsed))
        {
            return first;
        }

        // The limit is on the change between two observations for the time between their tags, whichever of them came first. So a step
        // back in time allows as much as one forward.
        return Toward(ramp.Value, target, Math.Abs(elapsed));
    }

    private float ApproachHeld(in Ramp ramp, float target)
    {
        int elapsed = Math.Abs(Since(ramp.Time));
        if (elapsed > LongestHoldMilliseconds)
        {
            return target;
        }

        // A signal that cannot be corrected at present has a target of zero, which says nothing of where the last run was heading.
        bool isHeadingKnown = RetracesLastRun && target != 0;
        return isHeadingKnown ? Toward(ramp.Value, target, MillisecondsToMoveAfterKill(elapsed, _intervals.Of(_system))) : ramp.Value;
    }

    private void MoveIrregular(Place place, ref Ramp ramp, float value)
    {
        if (!ramp.Flowing)
        {
            ramp = Start(_now, value);
        }
        else if (!IsLateCopy(Since(ramp.Time)))
        {
            Step(place, ref ramp, value);
        }
        else if (_recent.Find(place, _now) != value)
        {
            // This observation is late, but it is the first of its copies.
            _recent.Add(place, _now, value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Step(Place place, ref Ramp ramp, float value)
    {
        _recent.Add(place, ramp.Time, ramp.Value);
        ramp.Time = _now;
        ramp.Value = value;
    }

    private int Since(int time) => ((((_now - time) % _period) + _period + (_period / 2)) % _period) - (_period / 2);

    public readonly record struct Place(int Index)
    {
        /// <summary>From where a satellite's ramps begin to the ramp of one band.</summary>
        public Place Of(Band band) => new(Index + (int)band);
    }

    private struct Ramp
    {
        public bool Flowing;
        public bool IsHeld;
        public int Time;
        public float Value;
    }
}
