using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>What held-out data say of one band.</summary>
/// <param name="Evidence">Of the signals without ionosphere that have the band, on their whole prediction.</param>
/// <param name="Own">Of the band's own prediction, with what the other bands suggest where its own data say little.</param>
internal sealed record BandTest(Band Band, ScaleFactor Evidence, ScaleFactor Own);

/// <summary>
/// Tries a model on passes that it has not seen, and finds how far each of its parts and each band can be trusted. The measure is a scale
/// factor: how much of a prediction the held-out data contain, where 1 is all. It needs only the places where the model predicts
/// something, so it sees a fine map where tracks cross, even if the mean gain over all places is none.
/// </summary>
/// <remarks>
/// A model's parts are its reflectors and each scale of its diffuse field. Over long baselines the data hardly show how multipath is
/// split between the two carriers. The reflectors therefore count as two parts: as they would be with the split that adds least variance,
/// and their departure from that.
/// </remarks>
internal sealed class HeldOutTest
{
    // The numbers of the parts.
    private const int Reflectors = 0;
    private const int Departure = 1;
    private const int FirstScale = 2;

    // A part's or a band's scale factor is seldom further from the rest than this.
    private const double FactorSigma = 0.3;

    // A sigma so small that it makes several parts share one scale factor.
    private const double AsOneSigma = 1e-3;

    // A part is cut back only by what the data are sure of, since a scale factor that is low by chance costs as much as one that is high.
    private const double DoubtSigmas = 1.5;

    // A model is better on its own tracks than between them. This is safe, since a prediction helps up to twice its scale factor.
    private const double OffTrackAllowance = 1.4;

    // One day of a short baseline is tested on other satellites, though GPS will come back on the very tracks.
    private readonly bool _isOffTrack;

    /// <param name="folds">With the reflectors out of the held-out passes, and filters that count the diffuse field as noise.</param>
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
        float[] usedShares = [shrinkage.OfReflectors, shrinkage.OfReflectors * shrinkage.ReflectorSplit, .. shrinkage.OfScales];
        Scale?[] scalesOfParts = [null, null, .. model.Diffuse?.Covariance.Scales.Select(scale => scale.Scale) ?? []];
        float[] asymmetries = CarrierAsymmetry.Of(sums, scalesOfParts, usedShares);
        Shrinkage = shrinkage with { ReflectorAsymmetry = asymmetries[Reflectors], ScaleAsymmetries = asymmetries[FirstScale..] };

        Regressor whole = WholePrediction(usedShares, inSignal: _ => true);
        Sides = sums.HasSideB ? [sums.Regress(whole, side: Side.A), sums.Regress(whole, side: Side.B)] : [sums.Regress(whole)];
        OfBands = TestBands(sums, [.. bands], usedShares, asymmetries);
    }

    /// <summary>How much to use of each part. That of the bands is left at 1.</summary>
    public Shrinkage Shrinkage { get; }

    /// <summary>The scale factor on the whole prediction against each side of the neighbours, or against the only one.</summary>
    public ScaleFactor[] Sides { get; }

    public BandTest[] OfBands { get; }

    /// <summary>How much to use of a prediction with this scale factor.</summary>
    public float FactorFor(ScaleFactor estimate) => ShareToUse(estimate, _isOffTrack);

    /// <summary>From 0 to 1: as much of a prediction as the held-out data may well contain.</summary>
    /// <param name="isOffTrack">It was tested between the tracks that it was made from, and will be used on them.</param>
    internal static float ShareToUse(ScaleFactor estimate, bool isOffTrack)
    {
        double expected = isOffTrack ? OffTrackAllowance * estimate.Value : estimate.Value;
        return (float)Math.Clamp(expected + (DoubtSigmas * estimate.Sigma), 0, 1);
    }

    /// <summary>
    /// How much to use of the reflectors' departure from the split that adds least: its expected scale factor, given the estimate.
    /// Before any data, it is as likely to be wholly right as to be right by some fraction from 0 to 1.
    /// </summary>
    internal static float SplitFrom(ScaleFactor estimate)
    {
        // Each fraction, to a hundredth, is weighted by the likelihood of the estimate.
        const int Steps = 100;
        double[] misfits =
            [.. Enumerable.Range(0, Steps + 1).Select(step => Math.Pow(((1.0 * step / Steps) - estimate.Value) / estimate.Sigma, 2) / 2)];
        double[] weights = Array.ConvertAll(misfits, misfit => Math.Exp(misfits.Min() - misfit));

        // The last fraction is "wholly right", which counts as much as all the others together.
        weights[^1] *= Steps;
        return (float)(weights.Select((weight, step) => weight * step / Steps).Sum() / weights.Sum());
    }

    // The mean ionosphere repeats from day to day too, so only signals without it can prove a map.
    private static Regressor WholePrediction(float[] usedShares, Predicate<Signal> inSignal) =>
        (signal, part, _, factor) => inSignal(signal) && !signal.HoldsIonosphere ? factor * usedShares[part] : 0;

    private static Regressor PredictionOfParts(Predicate<int> counts) =>
        (signal, part, _, factor) => counts(part) && !signal.HoldsIonosphere ? factor : 0;

    private static BandTest[] TestBands(HeldOutSums sums, Band[] bands, float[] usedShares, float[] asymmetries)
    {
        // What the map's column for a band would hold: the band's own estimate, and what the asymmetry moves to it from its pair.
        Regressor ColumnOf(Band own) => (signal, part, band, factor) =>
        {
            double direct = band == own ? factor : 0;
            double moved = asymmetries[part] * CarrierAsymmetry.EffectOn(signal, band, own);
            return usedShares[part] * (direct + moved);
        };

        ScaleFactor[] ofColumns = sums.RegressJointly(
            [.. bands.Select(ColumnOf)], expected: 1, shared: FactorSigma, own: [.. bands.Select(_ => FactorSigma)]);
        ScaleFactor EvidenceFor(Band band) => sums.Regress(WholePrediction(usedShares, inSignal: signal => signal.Has(band)));
        return [.. bands.Zip(ofColumns, (band, ofColumn) => new BandTest(band, EvidenceFor(band), ofColumn))];
    }

    private Shrinkage TestParts(HeldOutSums sums, StationModel model)
    {
        Regressor ofReflectors = PredictionOfParts(part => part < FirstScale);
        IEnumerable<Regressor> ofScales =
            Enumerable.Range(FirstScale, model.Scales).Select(scale => PredictionOfParts(part => part == scale));

        // On the tracks the scales add up to the data, however they share them. A test off the tracks must not cut some and keep others.
        double scaleSigma = _isOffTrack ? AsOneSigma : FactorSigma;
        ScaleFactor[] estimates = sums.RegressJointly(
            [ofReflectors, .. ofScales],
            expected: 1,
            shared: FactorSigma,
            own: [FactorSigma, .. Enumerable.Repeat(scaleSigma, model.Scales)]);

        // The departure has the shape of an ionospheric delay, so only signals that hold the ionosphere show it.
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

    /// <returns>Millimetres by part, band and place in the pass.</returns>
    private static float[][][] Predict(Pass pass, StationModel model)
    {
        float[][][] parts = [.. Enumerable.Range(0, FirstScale + model.Scales).Select(_ => new float[Bands.Count][])];
        foreach (float[][] part in parts)
        {
            foreach (Band band in pass.Bands)
            {
                part[(int)band] = new float[pass.Length];
            }
        }

        for (int i = 0; i < pass.Length; i++)
        {
            SkyPoint point = new(pass.Azimuths[i], pass.Elevations[i]);
            PerBand<float> whole = model.ReflectorsAt(point);
            PerBand<float> least = model.Resplit(whole, 0);
            foreach (Band band in pass.Bands)
            {
                parts[Reflectors][(int)band][i] = least[(int)band];
                parts[Departure][(int)band][i] = whole[(int)band] - least[(int)band];
            }

            model.Diffuse?.ReadScales(point, parts.AsSpan(FirstScale), i);
        }

        return parts;
    }

    private static void Add(Pass pass, StationModel model, HeldOutSums sums)
    {
        float[][][] parts = Predict(pass, model);
        foreach (Series series in pass.Series)
        {
            float[] observed = [.. series.Left];
            float[] Sampled(float[] values)
            {
                float[] samples = new float[series.Length];
                series.Gather(values, 1, samples);
                return samples;
            }

            // The reflectors were taken out of the series, and are put back so that they are tested too.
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
