using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>
/// Over long baselines, how much more of the ionosphere-free multipath is the upper carrier's than in the split that adds least.
/// Only the carriers' mean shows it, where it is small beside the ionosphere, so it is one number for a whole kind of multipath.
/// </summary>
internal static class CarrierAsymmetry
{
    // From an upper carrier that has none, to one length on all carriers as behind an edge: (a² λ1² + b² λ2²) / (a λ1²) − 1.
    private const double Least = -1;
    private const double Most = 3.24;

    // An antenna that lets in twice the echo on one half of the bands has about this asymmetry, in all of its multipath.
    private const double AntennaSigma = 0.4;

    // Edges make a broad field and their fringes look like reflectors. Fine scales come from far away, and have only the antenna's.
    private const float BroadDegrees = 1;
    private static readonly double[] KindSigmas = [0.5, 0.1, 1.5];

    // Less is as well added afterwards. Beyond the second, the lower carriers' multipath is rather the upper ones' than none.
    private const double MinInCovariance = 0.3;
    private const double MaxInCovariance = 0.8;

    /// <summary>
    /// Where one half of the bands has most of the multipath, an asymmetry added afterwards leaves errors on the other that are as large as
    /// its own multipath. The diffuse field is then estimated again, with asymmetric variances.
    /// </summary>
    /// <returns>Null if that is not so.</returns>
    public static DiffuseCovariance? Into(DiffuseCovariance covariance, Shrinkage shrinkage)
    {
        double[] weights = [.. covariance.Scales.Zip(shrinkage.OfScales, (scale, factor) => scale.Mm2 * factor)];
        double asymmetry = weights.Zip(shrinkage.ScaleAsymmetries, (weight, one) => weight * one).Sum() / weights.Sum();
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
        int[] kinds = Array.ConvertAll(scales, scale => scale is null ? 0 : scale.Value.UpDegrees < BroadDegrees ? 1 : 2);
        Regressor OfKind(int kind) => (signal, part, band, _) => signal.HoldsIonosphere && kinds[part] == kind
            ? factors[part] * (EffectOn(signal, band, signal.Pair.First) + EffectOn(signal, band, signal.Pair.Second))
            : 0;
        ScaleFactor[] asymmetries = sums.RegressJointly(
            [OfKind(0), OfKind(1), OfKind(2)], expected: 0, AntennaSigma, KindSigmas, less: (_, part, _, factor) => factors[part] * factor);

        // Most sites have none, so an asymmetry that is no larger than its own error counts half.
        return Array.ConvertAll(
            kinds, kind => (float)Math.Clamp(asymmetries[kind].Value / (1 + Math.Pow(asymmetries[kind].Sigmas, -2)), Least, Most));
    }
}
