using System.Numerics;
using System.Runtime.InteropServices;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Calibration.Slips;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// Turns a receiver's signals, epoch by epoch, into the samples of a <see cref="SignalPass"/>. It serves both learning and watching, so
/// that the two agree.
/// </summary>
internal sealed class SignalSampler
{
    // A clock jump in the code alone.
    private const double CodeJumpMetres = 8;

    private const float PowerShiftDb = 3.5f;
    private const int MinSatellites = 3;

    // Of the median satellite, against its own mean of the last few minutes.
    private const float SwingDb = 1.5f;
    private const float MeanEpochs = 8;

    private readonly Dictionary<Satellite, State> _states = [];
    private readonly List<(Satellite Satellite, Vector4 Sample)> _samples = [];
    private readonly (float Db, int Epochs)[] _usualSwings = new (float, int)[2 * GnssSystems.Count];
    private long _closed = -1;

    public void Add(Satellite satellite, int glonassChannel, Reading now)
    {
        ref State state = ref StateOf(satellite);
        (double one, double two) = (now.First.Band.WavelengthMetres(glonassChannel), now.Second.Band.WavelengthMetres(glonassChannel));
        (double a, double b) = (now.First.MetresSince(state.Reading.First, one), now.Second.MetresSince(state.Reading.Second, two));
        Vector2 step = new(
            (float)new CodeMultipath(one, two).Metres(CodeStep(now.First, state.Reading.First), a, b),
            (float)new CodeMultipath(two, one).Metres(CodeStep(now.Second, state.Reading.Second), b, a));
        bool flows = state.Reading != default && state.Epoch == _closed, holds = flows && !SlipLimit.ForSignalPattern.EndsArc(a - b);
        Vector4 sample = new(StrengthOf(now.First), StrengthOf(now.Second), float.PositiveInfinity, float.PositiveInfinity);
        for (int carrier = 0; carrier < 2; carrier++)
        {
            bool isWhole = holds && Math.Abs(step[carrier]) < CodeJumpMetres;
            state.Code[carrier] = isWhole ? state.Code[carrier] + step[carrier] : 0;
            sample[2 + carrier] = isWhole ? state.Code[carrier] : sample[2 + carrier];
        }

        // A GPS satellite that shifts its power does so mostly on L2, and by less on L1. Under trees, all steps are large.
        float jump = Math.Abs(sample.Y - StrengthOf(state.Reading.Second));
        if (flows && !float.IsNaN(jump))
        {
            bool shifts = jump > Math.Max(PowerShiftDb, 5 * state.UsualStepDb);
            (sample.X, sample.Y) = shifts ? (float.PositiveInfinity, float.PositiveInfinity) : (sample.X, sample.Y);
            state.UsualStepDb += (jump - state.UsualStepDb) / MeanEpochs;
        }

        (state.Reading, state.MeanDbHz) = (now, flows ? state.MeanDbHz : new Vector2(float.NaN));
        _samples.Add((satellite, sample));
    }

    /// <summary>Ends an epoch.</summary>
    public void Close(long epoch, Action<Satellite, Vector4> take)
    {
        for (int system = 0; system < GnssSystems.Count; system++)
        {
            CutCommonSwings((GnssSystem)system, 0);
            CutCommonSwings((GnssSystem)system, 1);
        }

        foreach ((Satellite satellite, Vector4 sample) in _samples)
        {
            StateOf(satellite).Epoch = epoch;

            // After a gap in the stream, the receiver may be another.
            take(satellite, epoch == _closed + 1 ? sample : new Vector4(float.PositiveInfinity));
        }

        _closed = epoch;
        _samples.Clear();
    }

    private static double CodeStep(TrackedSignal now, TrackedSignal before) =>
        now.CodeMetres > 0 && before.CodeMetres > 0 ? now.CodeMetres - before.CodeMetres : double.NaN;

    private static float StrengthOf(TrackedSignal signal) => signal.StrengthDbHz > 0 ? signal.StrengthDbHz : float.NaN;

    private ref State StateOf(Satellite satellite) => ref CollectionsMarshal.GetValueRefOrAddDefault(_states, satellite, out _);

    // Interference and steps of the receiver's gain move most satellites of a system at once, which no reflection does. They move
    // them unequally, so those epochs are cut out rather than mended.
    private void CutCommonSwings(GnssSystem system, int carrier)
    {
        Span<(Satellite Satellite, Vector4 Sample)> samples = CollectionsMarshal.AsSpan(_samples);
        Span<float> rises = stackalloc float[samples.Length];
        int count = 0;
        foreach ((Satellite satellite, Vector4 sample) in samples)
        {
            if (satellite.System == system && !float.IsNaN(sample[carrier]))
            {
                ref State state = ref StateOf(satellite);
                float strength = StrengthOf(carrier == 0 ? state.Reading.First : state.Reading.Second);
                float rise = strength - state.MeanDbHz[carrier];
                state.MeanDbHz[carrier] = float.IsNaN(rise) ? strength : state.MeanDbHz[carrier] + (rise / MeanEpochs);
                (rises[count], count) = (rise, count + (float.IsNaN(rise) ? 0 : 1));
            }
        }

        if (count < MinSatellites)
        {
            return;
        }

        // Under trees the median swings by itself.
        ref (float Db, int Epochs) usual = ref _usualSwings[(2 * (int)system) + carrier];
        float swing = Math.Abs(Medians.Of(rises[..count])), limit = Math.Max(SwingDb, 4 * usual.Db);
        usual.Epochs = Math.Min(usual.Epochs + 1, Day.EpochsPerHour);
        usual.Db += (Math.Min(swing, limit / 2) - usual.Db) / usual.Epochs;
        foreach (ref (Satellite Satellite, Vector4 Sample) entry in swing > limit ? samples : [])
        {
            entry.Sample[carrier] = entry.Satellite.System == system ? float.PositiveInfinity : entry.Sample[carrier];
        }
    }

    private struct State
    {
        public long Epoch;
        public Reading Reading;
        public Vector2 Code;
        public Vector2 MeanDbHz;
        public float UsualStepDb;
    }
}
