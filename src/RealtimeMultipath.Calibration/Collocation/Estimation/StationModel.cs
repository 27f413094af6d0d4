using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>How much of each part of an estimate is used. Validation sets these; 1 is all.</summary>
/// <param name="OfScales">One for each diffuse scale.</param>
/// <param name="ReflectorSplit">How far the reflectors may depart from the split between the carriers that adds least.</param>
internal sealed record Shrinkage(float OfReflectors, float[] OfScales, float ReflectorSplit, float[] OfBands)
{
    /// <summary>By how much the upper carrier has more than in the split that adds least: −1 if it has nothing.</summary>
    public float ReflectorAsymmetry { get; init; }

    /// <summary>The same for each scale.</summary>
    public float[] ScaleAsymmetries { get; init; } = new float[OfScales.Length];
}

/// <summary>A station's multipath on every band, anywhere in its sky.</summary>
internal sealed record StationModel
{
    // A reflector's envelope is smoothed over cells, and so is good to about this.
    private const float EnvelopeError = 0.1f;

    private static readonly float[] Delays = [.. Bands.All.Select(band => (float)Math.Pow(band.WavelengthOverL1(), 2))];
    private static readonly float[] RadiansMm = [.. Bands.All.Select(band => (float)(1000 * band.WavelengthMetres() / Math.Tau))];

    // The reflectors that reach each of the coarse cells.
    private readonly Reflector[][] _reflectors;

    // The linked bands that only long baselines show, whose split an ionosphere could imitate.
    private readonly Band[][] _farGroups;
    private readonly PerBand<float> _unseen;

    /// <param name="diffuse">Null if it has none.</param>
    /// <param name="signals">Those that it was estimated from.</param>
    public StationModel(IReadOnlyList<Reflector> reflectors, DiffuseField? diffuse, IReadOnlyList<Signal> signals)
    {
        bool[][] reaches = [.. reflectors.Select(reflector => reflector.Reach(1))];
        _reflectors = [.. Enumerable.Range(0, SkyCells.Count).Select(cell => reflectors.Where((_, i) => reaches[i][cell]).ToArray())];
        _farGroups = Array.FindAll(
            Signal.LinkedBands(signals), group => !signals.Any(signal => signal.Kind == SignalKind.Carrier && group.Contains(signal.Band)));
        Diffuse = diffuse;
        Shrinkage = new Shrinkage(1, [.. Enumerable.Repeat(1f, Scales)], 1, [.. Bands.All.Select(_ => 1f)]);

        // The ionosphere-free phase shows about three fifths of an upper carrier's variance, and two fifths of a lower one's.
        foreach (Band band in _farGroups.SelectMany(group => group))
        {
            _unseen[(int)band] = CarrierPair.IsUpper(band) ? 1 - CarrierPair.UpperFraction : CarrierPair.UpperFraction;
        }
    }

    public DiffuseField? Diffuse { get; }

    public Shrinkage Shrinkage { get; init; }

    public int Scales => Diffuse?.Covariance.Scales.Length ?? 0;

    /// <param name="asSines">Gives what is estimated in the place of large angles, which is smooth.</param>
    public PerBand<float> At(in SkyPoint point, bool asSines = false)
    {
        PerBand<float> sum = Resplit(ReflectorsAt(point), Shrinkage.ReflectorSplit);
        PerBand<float> sines = default, cosines = default, asymmetric = default;
        Diffuse?.AddTo(ref sines, ref cosines, ref asymmetric, point, Shrinkage);
        if (_farGroups.Length > 0)
        {
            TensorPrimitives.MultiplyAdd<float>(sum, Shrinkage.OfReflectors * Shrinkage.ReflectorAsymmetry, asymmetric, asymmetric);
            AddAsymmetry(ref sines, Resplit(asymmetric, 0));
        }

        for (int band = 0; band < Bands.Count; band++)
        {
            float factor = Shrinkage.OfBands[band];
            float radian = RadiansMm[band];
            sum[band] = (factor * Shrinkage.OfReflectors * sum[band]) + (asSines || cosines[band] == 0
                ? factor * sines[band]
                : radian * MathF.Atan2(factor * sines[band], radian + (factor * cosines[band])));
        }

        return sum;
    }

    /// <summary>Of the error that remains, in mm².</summary>
    public PerBand<float> VarianceAt(in SkyPoint point)
    {
        PerBand<float> sum = Diffuse?.VarianceAt(point, _unseen) ?? default;
        foreach (Reflector reflector in _reflectors[point.Cell])
        {
            float error = EnvelopeError * point.Read(reflector.Envelope);
            for (int band = 0; band < Bands.Count; band++)
            {
                sum[band] += error * error * reflector.MeanSquareMm2(band);
            }
        }

        return sum;
    }

    /// <summary>As estimated, before any shrinkage.</summary>
    public PerBand<float> ReflectorsAt(in SkyPoint point)
    {
        PerBand<float> sum = default;
        foreach (Reflector reflector in _reflectors[point.Cell])
        {
            reflector.AddTo(ref sum, point);
        }

        return sum;
    }

    /// <summary>
    /// Keeps a fraction of the departure from the split that adds least. That departure is what looks like an ionospheric delay:
    /// without it the bands' sum is zero, and no ionosphere-free signal changes.
    /// </summary>
    public PerBand<float> Resplit(PerBand<float> mm, float kept)
    {
        foreach (Band[] group in _farGroups)
        {
            float sum = 0;
            float delays = 0;
            foreach (Band band in group)
            {
                sum += mm[(int)band];
                delays += Delays[(int)band];
            }

            foreach (Band band in group)
            {
                mm[(int)band] -= (1 - kept) * sum / delays * Delays[(int)band];
            }
        }

        return mm;
    }

    // In the shape of an ionospheric delay, so that no ionosphere-free signal changes.
    private void AddAsymmetry(ref PerBand<float> mm, in PerBand<float> asymmetric)
    {
        foreach (Band[] group in _farGroups)
        {
            int upper = (int)group[Array.FindIndex(group, CarrierPair.IsUpper)];
            foreach (Band band in group)
            {
                mm[(int)band] += asymmetric[upper] * Delays[(int)band] / Delays[upper];
            }
        }
    }
}
