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
    private readonly List<(Satellite Satellite, SignalSample Sample)> _samples = [];
    private readonly UsualSwing[] _usualSwings = new UsualSwing[2 * GnssSystems.Count];
    private long _closed = -1;

    public void Add(Satellite satellite, int glonassChannel, Reading now)
    {
        ref State state = ref StateOf(satellite);
        Reading before = state.Reading;
        double upperWavelength = now.First.Band.WavelengthMetres(glonassChannel);
        double lowerWavelength = now.Second.Band.WavelengthMetres(glonassChannel);
        double upperPhaseStep = now.First.MetresSince(before.First, upperWavelength);
        double lowerPhaseStep = now.Second.MetresSince(before.Second, lowerWavelength);
        double upperCodeStep = new CodeMultipath(upperWavelength, lowerWavelength)
            .Metres(CodeStep(now.First, before.First), upperPhaseStep, lowerPhaseStep);
        double lowerCodeStep = new CodeMultipath(lowerWavelength, upperWavelength)
            .Metres(CodeStep(now.Second, before.Second), lowerPhaseStep, upperPhaseStep);

        bool wasInLastEpoch = before != default && state.Epoch == _closed;
        bool phasesHold = wasInLastEpoch && !SlipLimit.ForSignalPattern.EndsArc(upperPhaseStep - lowerPhaseStep);
        SignalSample sample = new(
            ChannelValue.FromFloat(StrengthOf(now.First)),
            ChannelValue.FromFloat(StrengthOf(now.Second)),
            FollowCode(ref state.UpperCodeMetres, (float)upperCodeStep, phasesHold),
            FollowCode(ref state.LowerCodeMetres, (float)lowerCodeStep, phasesHold));

        // A GPS satellite that shifts its power does so mostly on L2, and by less on L1. Under trees, all steps are large.
        float jumpDb = Math.Abs(StrengthOf(now.Second) - StrengthOf(before.Second));
        if (wasInLastEpoch && !float.IsNaN(jumpDb))
        {
            if (jumpDb > Math.Max(PowerShiftDb, 5 * state.UsualStepDb))
            {
                sample = sample with { UpperStrengthDb = ChannelValue.Break, LowerStrengthDb = ChannelValue.Break };
            }

            state.UsualStepDb += (jumpDb - state.UsualStepDb) / MeanEpochs;
        }

        state.Reading = now;
        if (!wasInLastEpoch)
        {
            state.MeanDbHz = new Vector2(float.NaN);
        }

        _samples.Add((satellite, sample));
    }

    /// <summary>Ends an epoch.</summary>
    public void Close(long epoch, Action<Satellite, SignalSample> take)
    {
        for (int system = 0; system < GnssSystems.Count; system++)
        {
            CutCommonSwings((GnssSystem)system, 0);
            CutCommonSwings((GnssSystem)system, 1);
        }

        foreach ((Satellite satellite, SignalSample sample) in _samples)
        {
            StateOf(satellite).Epoch = epoch;

            // After a gap in the stream, the receiver may be another.
            take(satellite, epoch == _closed + 1 ? sample : SignalSample.Break);
        }

        _closed = epoch;
        _samples.Clear();
    }

    /// <summary>Adds an epoch's step to the code multipath since the last break, or starts again from zero.</summary>
    private static ChannelValue FollowCode(ref float sumMetres, float stepMetres, bool phasesHold)
    {
        bool continues = phasesHold && Math.Abs(stepMetres) < CodeJumpMetres;
        sumMetres = continues ? sumMetres + stepMetres : 0;
        return continues ? new ChannelValue(ChannelState.Measured, sumMetres) : ChannelValue.Break;
    }

    private static double CodeStep(TrackedSignal now, TrackedSignal before) =>
        now.CodeMetres > 0 && before.CodeMetres > 0 ? now.CodeMetres - before.CodeMetres : double.NaN;

    private static float StrengthOf(TrackedSignal signal) => signal.StrengthDbHz > 0 ? signal.StrengthDbHz : float.NaN;

    private ref State StateOf(Satellite satellite) => ref CollectionsMarshal.GetValueRefOrAddDefault(_states, satellite, out _);

    // Interference and steps of the receiver's gain move most satellites of a system at once, which no reflection does. They move
    // them unequally, so those epochs are cut out rather than mended.
    private void CutCommonSwings(GnssSystem system, int carrier)
    {
        Span<(Satellite Satellite, SignalSample Sample)> samples = CollectionsMarshal.AsSpan(_samples);
        Span<float> risesDb = stackalloc float[samples.Length];
        int count = 0;
        foreach ((Satellite satellite, SignalSample sample) in samples)
        {
            if (satellite.System == system && !sample.StrengthDb(carrier).IsGap && RiseOverMean(satellite, carrier) is { } riseDb)
            {
                risesDb[count++] = riseDb;
            }
        }

        if (count < MinSatellites)
        {
            return;
        }

        // Under trees the median swings by itself.
        ref UsualSwing usual = ref _usualSwings[(2 * (int)system) + carrier];
        float swingDb = Math.Abs(Medians.Of(risesDb[..count]));
        float limitDb = Math.Max(SwingDb, 4 * usual.Db);
        usual.Epochs = Math.Min(usual.Epochs + 1, Day.EpochsPerHour);
        usual.Db += (Math.Min(swingDb, limitDb / 2) - usual.Db) / usual.Epochs;
        bool isCommonSwing = swingDb > limitDb;
        foreach (ref (Satellite Satellite, SignalSample Sample) entry in samples)
        {
            if (isCommonSwing && entry.Satellite.System == system)
            {
                entry.Sample = entry.Sample.WithStrengthBroken(carrier);
            }
        }
    }

    /// <summary>How far a satellite's strength lies above its running mean, which it then joins.</summary>
    /// <returns>Null if there was no mean yet, or is no strength now.</returns>
    private float? RiseOverMean(Satellite satellite, int carrier)
    {
        ref State state = ref StateOf(satellite);
        float strengthDbHz = StrengthOf(carrier == 0 ? state.Reading.First : state.Reading.Second);
        float riseDb = strengthDbHz - state.MeanDbHz[carrier];
        if (float.IsNaN(riseDb))
        {
            state.MeanDbHz[carrier] = strengthDbHz;
            return null;
        }

        state.MeanDbHz[carrier] += riseDb / MeanEpochs;
        return riseDb;
    }

    private struct State
    {
        public long Epoch;
        public Reading Reading;
        public float UpperCodeMetres;
        public float LowerCodeMetres;

        // Of the upper and the lower carrier.
        public Vector2 MeanDbHz;
        public float UsualStepDb;
    }

    /// <summary>The mean swing of a system's median satellite, over at most an hour.</summary>
    private struct UsualSwing
    {
        public float Db;
        public int Epochs;
    }
}
