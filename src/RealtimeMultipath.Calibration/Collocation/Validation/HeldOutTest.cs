using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>What held-out data say of one band.</summary>
/// <param name="Evidence">Of the signals without ionosphere that have the band, on their whole prediction.</param>
/// <param name="Share">Of the band's own prediction, with what the other bands suggest where its own data say little.</param>
internal sealed record BandTest(Band Band, Slope Evidence, Slope Share);

/// <summary>
/// Tries a model on passes that it has not seen, and finds how far each part and each band can be trusted. A slope needs only the
/// places where the model predicts something, so it sees a fine map where tracks cross, though the mean gain over all is none.
/// </summary>
internal sealed class HeldOutTest
{
    // The parts: the reflectors as split in the way that adds least, their departure from that, and each scale of patches.
    private const int Reflectors = 0;
    private const int Departure = 1;
    private const int FirstScale = 2;

    // A part's or a band's slope is seldom further from the rest than this.
    private const double SlopeSigma = 0.3;

    // A part is cut back only by what the data are sure of, since a slope that is low by chance costs as much as one that is high.
    private const double DoubtSigmas = 1.5;

    // As good as none.
    private const double AsOneSigma = 1e-3;

    // Up to twice its slope, a prediction still helps.
    private const double OffTrackAllowance = 1.4;

    // One day of a short baseline is tested on other satellites, though GPS will come back on the very tracks. There the estimate
    // is better than between them, and the scales add up to the data however they share them.
    private readonly bool _isOffTrack;

    /// <param name="folds">With the reflectors taken out of the held-out passes, and filters that count the patches as noise.</param>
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
        Trust trust = TestParts(sums, model);
        float[] factors = [trust.OfReflectors, trust.OfReflectors * trust.ReflectorSplit, .. trust.OfScales];
        float[] leans = Lean.Of(sums, [null, null, .. model.Patches?.Covariance.Scales.Select(scale => scale.Scale) ?? []], factors);
        Trust = trust with { ReflectorLean = leans[Reflectors], ScaleLeans = leans[FirstScale..] };

        // The mean ionosphere repeats too, so only signals without it can prove a map.
        double Free(Signal signal, int part, Band band, double share) => signal.HoldsIonosphere ? 0 : share * factors[part];
        Sides = sums.HasSideB ? [sums.SlopeOn(Free, side: Side.A), sums.SlopeOn(Free, side: Side.B)] : [sums.SlopeOn(Free)];
        Mix OfBand(Band own) => (signal, part, band, share) =>
            factors[part] * ((band == own ? share : 0) + (leans[part] * Lean.ShareOf(signal, band, own)));
        Slope[] shares = sums.SlopesOn([.. bands.Select(OfBand)], expected: 1, SlopeSigma, [.. bands.Select(_ => SlopeSigma)]);
        OfBands =
        [
            .. bands.Zip(shares, (own, slope) => new BandTest(
                own, sums.SlopeOn((signal, part, band, share) => signal.Has(own) ? Free(signal, part, band, share) : 0), slope)),
        ];
    }

    /// <summary>Of the parts. That of the bands is left at 1.</summary>
    public Trust Trust { get; }

    /// <summary>The slope on the whole prediction against each side of the neighbours, or against the only one.</summary>
    public Slope[] Sides { get; }

    public BandTest[] OfBands { get; }

    /// <summary>How much to use of a prediction with this slope.</summary>
    public float FactorFor(Slope slope) =>
        (float)Math.Clamp(((_isOffTrack ? OffTrackAllowance : 1) * slope.Value) + (DoubtSigmas * slope.Sigma), 0, 1);

    /// <summary>
    /// The expected slope of the reflectors' departure from the split that adds least. Beforehand, it is as likely to be wholly right
    /// as to be right by some share from 0 to 1.
    /// </summary>
    internal static float SplitFrom(Slope slope)
    {
        // The share to a hundredth.
        const int Steps = 100;
        double[] misfits =
            [.. Enumerable.Range(0, Steps + 1).Select(step => Math.Pow(((1.0 * step / Steps) - slope.Value) / slope.Sigma, 2) / 2)];
        double[] weights = Array.ConvertAll(misfits, misfit => Math.Exp(misfits.Min() - misfit));
        weights[^1] *= Steps;
        return (float)(weights.Select((weight, step) => weight * step / Steps).Sum() / weights.Sum());
    }

    private Trust TestParts(HeldOutSums sums, StationModel model)
    {
        Mix OfParts(Predicate<int> counts) => (signal, part, _, share) => counts(part) && !signal.HoldsIonosphere ? share : 0;
        Slope[] slopes = sums.SlopesOn(
            [OfParts(part => part < FirstScale),
                .. Enumerable.Range(FirstScale, model.Scales).Select(scale => OfParts(part => part == scale))],
            expected: 1,
            SlopeSigma,
            [SlopeSigma, .. Enumerable.Repeat(_isOffTrack ? AsOneSigma : SlopeSigma, model.Scales)]);
        Slope departure = sums.SlopeOn(
            (signal, part, _, share) => signal.HoldsIonosphere && part == Departure ? share : 0,
            less: (_, part, _, share) => part == Departure ? 0 : share);
        return model.Trust with
        {
            OfReflectors = FactorFor(slopes[0]),
            OfScales = Array.ConvertAll(slopes[1..], FactorFor),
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

            model.Patches?.ReadScales(point, parts.AsSpan(FirstScale), i);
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

            foreach ((Band band, float share) in series.Terms)
            {
                series.Gather(parts[Reflectors][(int)band], share, observed);
                series.Gather(parts[Departure][(int)band], share, observed);
            }

            sums.Add(
                pass.Satellite, series, observed, [.. parts.SelectMany(_ => series.Terms, (part, term) => Sampled(part[(int)term.Band]))]);
        }
    }
}
