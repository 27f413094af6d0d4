using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>What held-out data say of one band.</summary>
/// <param name="Evidence">Of the signals without ionosphere that have the band, on their whole prediction.</param>
/// <param name="Own">Of the band's own prediction, with what the other bands suggest where its own data say little.</param>
internal sealed record BandTest(Band Band, ScaleFactor Evidence, ScaleFactor Own);

/// <summary>
/// Tries a model on passes that it has not seen, and finds how far each part and each band can be trusted. A scale factor needs only the
/// places where the model predicts something, so it sees a fine map where tracks cross, though the mean gain over all is none.
/// </summary>
internal sealed class HeldOutTest
{
    // The parts: the reflectors as split in the way that adds least, their departure from that, and each diffuse scale.
    private const int Reflectors = 0;
    private const int Departure = 1;
    private const int FirstScale = 2;

    // A part's or a band's scale factor is seldom further from the rest than this.
    private const double FactorSigma = 0.3;

    // A part is cut back only by what the data are sure of, since a scale factor that is low by chance costs as much as one that is high.
    private const double DoubtSigmas = 1.5;

    // As good as none.
    private const double AsOneSigma = 1e-3;

    // Up to twice its scale factor, a prediction still helps.
    private const double OffTrackAllowance = 1.4;

    // One day of a short baseline is tested on other satellites, though GPS will come back on the very tracks. There the estimate
    // is better than between them, and the scales add up to the data however they share them.
    private readonly bool _isOffTrack;

    /// <param name="folds">With the reflectors taken out of the held-out passes, and filters that count the diffuse field as noise.</param>
    public HeldOutTest(Folds folds, StationModel model)
    {
        HeldOutSums sums = new();
        SortedSet<Band> bands = [];
        foreach (Pass pass in folds.HeldOut)
        {
            Add(pass, model, sums);
            bands.UnionWith(pass.Bands);
        }

        _isOffTrack = folds.HeldOutDays.Count == 0 && folds.HasCarriers;
        Shrinkage shrinkage = TestParts(sums, model);
        float[] factors = [shrinkage.OfReflectors, shrinkage.OfReflectors * shrinkage.ReflectorSplit, .. shrinkage.OfScales];
        float[] asymmetries =
            CarrierAsymmetry.Of(sums, [null, null, .. model.Diffuse?.Covariance.Scales.Select(scale => scale.Scale) ?? []], factors);
        Shrinkage = shrinkage with { ReflectorAsymmetry = asymmetries[Reflectors], ScaleAsymmetries = asymmetries[FirstScale..] };

        // The mean ionosphere repeats too, so only signals without it can prove a map.
        double Free(Signal signal, int part, Band band, double factor) => signal.HoldsIonosphere ? 0 : factor * factors[part];
        Sides = sums.HasSideB ? [sums.Regress(Free, side: Side.A), sums.Regress(Free, side: Side.B)] : [sums.Regress(Free)];
        Regressor OfBand(Band own) => (signal, part, band, factor) =>
            factors[part] * ((band == own ? factor : 0) + (asymmetries[part] * CarrierAsymmetry.EffectOn(signal, band, own)));
        ScaleFactor[] ofBands =
            sums.RegressJointly([.. bands.Select(OfBand)], expected: 1, FactorSigma, [.. bands.Select(_ => FactorSigma)]);
        OfBands =
        [
            .. bands.Zip(ofBands, (own, estimate) => new BandTest(
                own, sums.Regress((signal, part, band, factor) => signal.Has(own) ? Free(signal, part, band, factor) : 0), estimate)),
        ];
    }

    /// <summary>Of the parts. That of the bands is left at 1.</summary>
    public Shrinkage Shrinkage { get; }

    /// <summary>The scale factor on the whole prediction against each side of the neighbours, or against the only one.</summary>
    public ScaleFactor[] Sides { get; }

    public BandTest[] OfBands { get; }

    /// <summary>How much to use of a prediction with this scale factor.</summary>
    public float FactorFor(ScaleFactor estimate) =>
        (float)Math.Clamp(((_isOffTrack ? OffTrackAllowance : 1) * estimate.Value) + (DoubtSigmas * estimate.Sigma), 0, 1);

    /// <summary>
    /// The expected factor of the reflectors' departure from the split that adds least. Beforehand, it is as likely to be wholly right
    /// as to be right by some fraction from 0 to 1.
    /// </summary>
    internal static float SplitFrom(ScaleFactor estimate)
    {
        // The fraction to a hundredth.
        const int Steps = 100;
        double[] misfits =
            [.. Enumerable.Range(0, Steps + 1).Select(step => Math.Pow(((1.0 * step / Steps) - estimate.Value) / estimate.Sigma, 2) / 2)];
        double[] weights = Array.ConvertAll(misfits, misfit => Math.Exp(misfits.Min() - misfit));
        weights[^1] *= Steps;
        return (float)(weights.Select((weight, step) => weight * step / Steps).Sum() / weights.Sum());
    }

    private Shrinkage TestParts(HeldOutSums sums, StationModel model)
    {
        Regressor OfParts(Predicate<int> counts) => (signal, part, _, factor) => counts(part) && !signal.HoldsIonosphere ? factor : 0;
        ScaleFactor[] estimates = sums.RegressJointly(
            [OfParts(part => part < FirstScale),
                .. Enumerable.Range(FirstScale, model.Scales).Select(scale => OfParts(part => part == scale))],
            expected: 1,
            FactorSigma,
            [FactorSigma, .. Enumerable.Repeat(_isOffTrack ? AsOneSigma : FactorSigma, model.Scales)]);
        ScaleFactor departure = sums.Regress(
            (signal, part, _, factor) => signal.HoldsIonosphere && part == Departure ? factor : 0,
            less: (_, part, _, factor) => part == Departure ? 0 : factor);
        return model.Shrinkage with
        {
            OfReflectors = FactorFor(estimates[0]),
            OfScales = Array.ConvertAll(estimates[1..], FactorFor),
            ReflectorSplit = SplitFrom(departure),
        };
    }

    private static void Add(Pass pass, StationModel model, HeldOutSums sums)
    {
        float[][][] parts = [.. Enumerable.Range(0, FirstScale + model.Scales).Select(_ => new float[Bands.Count][])];
        Array.ForEach(parts, part => Array.ForEach(pass.Bands, band => part[(int)band] = new float[pass.Length]));
        for (int i = 0; i < pass.Length; i++)
        {
            SkyPoint point = new(pass.Azimuths[i], pass.Elevations[i]);
            PerBand<float> whole = model.ReflectorsAt(point), least = model.Resplit(whole, 0);
            foreach (Band band in pass.Bands)
            {
                (parts[Reflectors][(int)band][i], parts[Departure][(int)band][i]) = (least[(int)band], whole[(int)band] - least[(int)band]);
            }

            model.Diffuse?.ReadScales(point, parts.AsSpan(FirstScale), i);
        }

        foreach (Series series in pass.Series)
        {
            float[] observed = [.. series.Left];
            float[] Sampled(float[] values)
            {
                float[] samples = new float[series.Length];
                series.Gather(values, 1, samples);
                return samples;
            }

            foreach ((Band band, float factor) in series.Terms)
            {
                series.Gather(parts[Reflectors][(int)band], factor, observed);
                series.Gather(parts[Departure][(int)band], factor, observed);
            }

            sums.Add(
                pass.Satellite, series, observed, [.. parts.SelectMany(_ => series.Terms, (part, term) => Sampled(part[(int)term.Band]))]);
        }
    }
}
