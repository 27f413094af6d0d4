using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>
/// Over long baselines, how much more of the ionosphere-free multipath is the upper carrier's than in the split that adds least.
/// The upper carrier is the one near 1.6 GHz. An asymmetry of 0 is that split, and at −1 the upper carrier has no multipath.
/// Only the carriers' mean shows it, where it is small beside the ionosphere, so it is one number for a whole kind of multipath.
/// </summary>
internal static class CarrierAsymmetry
{
    // From an upper carrier that has none, to one length on all carriers as behind an edge: (a² λ1² + b² λ2²) / (a λ1²) − 1.
    private const double Least = -1;
    private const double Most = 3.24;

    // An antenna that lets in twice the echo on one half of the bands has about this asymmetry, in all of its multipath.
    private const double AntennaSigma = 0.4;

    // Beyond the antenna's, each kind of multipath may have this much of its own. An edge delays all carriers alike, and shows as a broad
    // field with fringes that look like reflectors. A fine field comes from far echoes, which have hardly any asymmetry of their own.
    private const double ReflectorSigma = 0.5;
    private const double FineSigma = 0.1;
    private const double BroadSigma = 1.5;
    private const float BroadDegrees = 1;

    // A smaller asymmetry can be added to the finished estimate with no loss.
    private const double MinInCovariance = 0.3;

    // A larger one means that the carriers share their multipath, as behind an edge. Unequal variances cannot describe that.
    private const double MaxInCovariance = 0.8;

    private enum Kind
    {
        Reflectors,
        Fine,
        Broad,
    }

    /// <summary>
    /// Where one half of the bands has most of the multipath, an asymmetry added afterwards leaves errors on the other that are as large as
    /// its own multipath. The diffuse field is then estimated again, with asymmetric variances.
    /// </summary>
    /// <returns>Null if that is not so.</returns>
    public static DiffuseCovariance? Into(DiffuseCovariance covariance, Shrinkage shrinkage)
    {
        double[] weights = [.. covariance.Scales.Zip(shrinkage.OfScales, (scale, factor) => scale.Mm2 * factor)];
        double asymmetry = weights.Zip(shrinkage.ScaleAsymmetries, (weight, one) => weight * one).Sum() / weights.Sum();

        // The upper carrier's share of the ionosphere-free variance. Each carrier keeps some.
        double upper = Math.Clamp(CarrierPair.UpperFraction * (1 + asymmetry), 0.05, 0.95);
        double FactorOf(Band band) =>
            CarrierPair.IsUpper(band) ? upper / CarrierPair.UpperFraction : (1 - upper) / (1 - CarrierPair.UpperFraction);
        return Math.Abs(asymmetry) is >= MinInCovariance and <= MaxInCovariance
            ? covariance with { OfBands = [.. Bands.All.Select(band => covariance.OfBands[(int)band] * FactorOf(band))] }
            : null;
    }

    /// <summary>What an asymmetry of 1 adds to a signal through one band of its pair, for each millimetre predicted on a band.</summary>
    public static double EffectOn(Signal signal, Band predicted, Band through)
    {
        if (signal.Kind is not (SignalKind.IonosphereFree or SignalKind.CarrierMean) || !signal.Has(through))
        {
            return 0;
        }

        double ratio = Math.Pow(signal.Pair.Second.WavelengthMetres() / signal.Pair.First.WavelengthMetres(), 2);
        double upper = (predicted == signal.Pair.First ? ratio : -1) / (1 + ratio);
        return upper * (through == signal.Pair.First ? signal.Terms[0].Factor : signal.Terms[1].Factor * ratio);
    }

    /// <summary>One for each part of a model.</summary>
    /// <param name="scales">Of each part; null for those of the reflectors.</param>
    /// <param name="factors">How much of each part is used.</param>
    public static float[] Of(HeldOutSums sums, Scale?[] scales, float[] factors)
    {
        Kind[] kinds = Array.ConvertAll(scales, KindOf);
        Regressor OfKind(Kind kind) => (signal, part, band, _) => signal.HoldsIonosphere && kinds[part] == kind
            ? factors[part] * (EffectOn(signal, band, signal.Pair.First) + EffectOn(signal, band, signal.Pair.Second))
            : 0;
        ScaleFactor[] estimates = sums.RegressJointly(
            [OfKind(Kind.Reflectors), OfKind(Kind.Fine), OfKind(Kind.Broad)],
            expected: 0,
            shared: AntennaSigma,
            own: [ReflectorSigma, FineSigma, BroadSigma],
            less: (_, part, _, factor) => factors[part] * factor);
        return Array.ConvertAll(kinds, kind => AsymmetryToUse(estimates[(int)kind]));
    }

    private static Kind KindOf(Scale? scale) => scale switch
    {
        null => Kind.Reflectors,
        { UpDegrees: < BroadDegrees } => Kind.Fine,
        _ => Kind.Broad,
    };

    // Most sites have none, so an estimate is drawn towards zero: one that is as large as its own error counts half.
    private static float AsymmetryToUse(ScaleFactor estimate) =>
        (float)Math.Clamp(estimate.Value / (1 + Math.Pow(estimate.Sigmas, -2)), Least, Most);
}
