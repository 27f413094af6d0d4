using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// A signal that bends round an edge is late by one length on all carriers. Were each mapped from its own tracks alone, their
/// difference, in which that length cancels, would get the errors of both.
/// </summary>
internal static class CommonPart
{
    // Mapping only one of two carriers harms their difference once they correlate by a half. Their estimates show half of that.
    private const double MinFraction = 0.25;

    // Some of each band is always its own.
    private const double MaxFraction = 0.95;

    /// <summary>By scale, the correlation of the estimates on the best observed pair of a short baseline.</summary>
    /// <param name="diffuse">With each band estimated by itself.</param>
    /// <returns>Null if it is too low to matter.</returns>
    public static double[]? FractionsIn(DiffuseField diffuse, IEnumerable<Pass> passes)
    {
        Dictionary<CarrierPair, int> counts = [];
        foreach (Pass pass in passes)
        {
            int CountOf(Gnss.Band band) =>
                pass.Series.Where(series => series.Signal.Kind == SignalKind.Carrier && series.Signal.Band == band)
                    .Sum(series => series.Length);
            foreach (CarrierPair pair in CarrierPair.Of(pass.Satellite.System))
            {
                counts[pair] = counts.GetValueOrDefault(pair) + Math.Min(CountOf(pair.First), CountOf(pair.Second));
            }
        }

        if (!counts.Values.Any(count => count > 0))
        {
            return null;
        }

        CarrierPair best = counts.MaxBy(entry => entry.Value).Key;
        double[] fractions = Array.ConvertAll(diffuse.Sines, layers =>
        {
            float[] upper = layers.Find(layer => layer.Band == (int)best.First).Mm;
            float[] lower = layers.Find(layer => layer.Band == (int)best.Second).Mm;
            double norms = TensorPrimitives.Norm(upper) * TensorPrimitives.Norm(lower);
            return norms > 0 ? Math.Clamp(TensorPrimitives.Dot(upper, lower) / norms, 0, MaxFraction) : 0;
        });
        return fractions.Zip(diffuse.Covariance.Scales, (one, scale) => (one - MinFraction) * scale.Mm2).Sum() >= 0 ? fractions : null;
    }
}
