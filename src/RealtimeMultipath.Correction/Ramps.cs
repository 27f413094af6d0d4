using System.Runtime.CompilerServices;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>
/// Keeps each flowing signal's correction from moving faster than 1 mm per second: a faster change would be a phase step
/// with no slip flag. All signals of a satellite in one band share a ramp, so every copy of an observation agrees.
/// </summary>
internal sealed class Ramps
{
    private const float MillimetresPerMillisecond = 0.001f;

    // A copy may trail its twin by an epoch or two. A longer step back means that the stream has started over.
    private const int MaxLateMilliseconds = 5000;

    // While an epoch comes in, some systems still have the one before, which may be 30 s old.
    private const int PeekMilliseconds = 31_000;

    // Satellites get their ramps as they appear, since most numbers never do. Place 0 stands for none.
    private readonly short[] _places = new short[Satellite.IndexCount];
    private Ramp[] _ramps = new Ramp[64 * Bands.Count];
    private short _lastPlace;
    private int _now;
    private int _period;

    /// <summary>
    /// Time is taken from the bare tag, within the day or hour. The date may change under a flowing signal, as when the
    /// first ephemeris arrives, and that must not pass for elapsed time.
    /// </summary>
    public void SetTime(TimeTag tag) => (_period, _now) = (PeriodOf(tag), MillisecondsOf(tag));

    public static int MillisecondsOf(TimeTag tag) =>
        (int)(((tag.Offset.Ticks / TimeSpan.TicksPerMillisecond) + PeriodOf(tag)) % PeriodOf(tag));

    /// <summary>Every signal that has flowed.</summary>
    public AppliedCorrection[] Save() =>
    [
        .. from satellite in Satellite.All
           where _places[satellite.Index] > 0
           from band in Bands.All
           let ramp = _ramps.ElementAtOrDefault(_places[satellite.Index] + (int)band)
           where ramp.Flowing
           select new AppliedCorrection(satellite, band, ramp.Time, ramp.Value),
    ];

    public void Resume(IEnumerable<AppliedCorrection> corrections)
    {
        foreach ((Satellite satellite, Band band, int time, float value) in corrections)
        {
            int first = PlaceOf(satellite).First;
            _ramps[first + (int)band] = new Ramp { Flowing = true, Time = time, Value = value, EarlierTime = time, EarlierValue = value };
        }
    }

    /// <summary>Where a satellite's ramps are.</summary>
    public Place PlaceOf(Satellite satellite) => new(_places[satellite.Index] is > 0 and short first ? first : Admit(satellite));

    /// <returns>The correction to apply now, in millimetres, on the way to <paramref name="target"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Approach(Place place, Band band, float target) => Approach(ref _ramps[place.First + (int)band], target);

    /// <summary>What <see cref="Approach(Place, Band, float)"/> will give at the time set. It changes nothing.</summary>
    public float Predict(Place place, Band band, float target)
    {
        Ramp copy = _ramps[place.First + (int)band];
        return Approach(ref copy, target);
    }

    /// <summary>For any thread, which may see a value that is an epoch old.</summary>
    /// <returns>The correction in millimetres, or null if the signal has not been seen around that time.</returns>
    public float? Peek(Satellite satellite, Band band, GpsTime time)
    {
        (Ramp ramp, int period) = (_ramps.ElementAtOrDefault(_places[satellite.Index] + (int)band), _period);
        ramp.Flowing &= period > 0;
        long age = ramp.Flowing ? Math.Abs((long)TimeTag.Of(satellite.System, time).Offset.TotalMilliseconds - ramp.Time) % period : 0;
        return ramp.Flowing && Math.Min(age, period - age) <= PeekMilliseconds ? ramp.Value : null;
    }

    private static int PeriodOf(TimeTag tag) => (int)(Math.Min(tag.Period.Ticks, TimeTag.Day.Ticks) / TimeSpan.TicksPerMillisecond);

    private static float Toward(float from, float target, int milliseconds)
    {
        float reach = milliseconds * MillimetresPerMillisecond;
        return float.MinNative(float.MaxNative(target, from - reach), from + reach);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Approach(ref Ramp ramp, float target)
    {
        int elapsed = _now - ramp.Time;
        if (!ramp.Flowing || elapsed < 0 || elapsed > _period / 2)
        {
            return ApproachIrregular(ref ramp, target);
        }

        return elapsed == 0 ? ramp.Value : Step(ref ramp, target, elapsed);
    }

    private float ApproachIrregular(ref Ramp ramp, float target)
    {
        if (!ramp.Flowing)
        {
            ramp = new Ramp { Flowing = true, Time = _now, Value = target, EarlierTime = _now, EarlierValue = target };
            return target;
        }

        int elapsed = Since(ramp.Time);
        if (elapsed is > 0 or < -MaxLateMilliseconds)
        {
            return Step(ref ramp, target, Math.Abs(elapsed));
        }

        return Since(ramp.EarlierTime) == 0 ? ramp.EarlierValue : Toward(ramp.Value, target, -elapsed);
    }

    private float Step(ref Ramp ramp, float target, int milliseconds)
    {
        (ramp.EarlierTime, ramp.EarlierValue, ramp.Time) = (ramp.Time, ramp.Value, _now);
        return ramp.Value = Toward(ramp.Value, target, milliseconds);
    }

    private int Since(int time) => ((((_now - time) % _period) + _period + (_period / 2)) % _period) - (_period / 2);

    public readonly record struct Place(int First);

    private struct Ramp
    {
        public bool Flowing;
        public int Time;
        public float Value;
        public int EarlierTime;
        public float EarlierValue;
    }
}
