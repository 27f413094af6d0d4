using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Slips;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Regresses one arc's observed steps on those that a map predicts, after taking the trend out of both.</summary>
internal static class ArcRegression
{
    private const int MinEpochs = 20;

    // No roof repeats itself exactly, so no one arc may count as surer than this.
    private const double LeastSigma = 0.2;

    // From a calm atmosphere to a storm: periods of 60 down to 4 minutes.
    private static readonly Detrender[] Detrenders =
        Array.ConvertAll([120, 60, 30, 15, 8], epochs => new Detrender(epochs, PhaseHistory.Window));

    /// <summary>One satellite's scale factor, by the filter under which its data is likeliest.</summary>
    /// <param name="observed">Steps from epoch to epoch, in millimetres. Slips are cut out of it.</param>
    /// <param name="slipMm">A step this far from those around it is a slip.</param>
    /// <param name="amidWaves">The noise may hold waves as long as the prediction's, as the ionosphere does.</param>
    public static ScaleFactor Of(Span<float> observed, ReadOnlySpan<float> predicted, float slipMm, bool amidWaves)
    {
        if (predicted.IndexOfAnyExcept(0, float.NaN) < 0)
        {
            return ScaleFactor.Unknown;
        }

        StepOutliers.Cut(observed, slipMm);

        // The observed and the predicted values without their trend.
        Span<double> y = stackalloc double[observed.Length];
        Span<double> x = stackalloc double[observed.Length];
        ScaleFactor best = ScaleFactor.Unknown;
        double leastMisfit = double.PositiveInfinity;
        foreach (Detrender detrender in Detrenders)
        {
            (int count, double logSpread) = detrender.Run(observed, predicted, y, x);
            double yy = Dot(y[..count], y[..count]);
            double xy = Dot(x[..count], y[..count]);
            double xx = Dot(x[..count], x[..count]);
            if (count < MinEpochs || xx <= 0)
            {
                return ScaleFactor.Unknown;
            }

            // The noise is judged at a scale factor that is possible, or a faint prediction could explain any wave.
            Span<double> noise = y[..count];
            TensorPrimitives.MultiplyAdd(x[..count], -Math.Clamp(xy / xx, -1, 1), noise, noise);
            double variance = Math.Max(1e-6, Dot(noise, noise) / (count - 1));
            double misfit = (count * Math.Log(variance)) + logSpread;
            if (misfit < leastMisfit)
            {
                double spread = Math.Max(variance * xx, amidWaves ? SpreadOfShifted(noise, x[..count]) : 0) / (xx * xx);
                SquareSums squares = new(yy, yy - (2 * xy) + xx, count);
                best = new ScaleFactor(xy / xx, Math.Sqrt(spread + (LeastSigma * LeastSigma)), squares);
                leastMisfit = misfit;
            }
        }

        return best;
    }

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => TensorPrimitives.Dot(a, b);

    // How well the noise matches the prediction at other lags shows what chance can do at the true one.
    private static double SpreadOfShifted(ReadOnlySpan<double> noise, ReadOnlySpan<double> predicted)
    {
        double sum = 0;
        for (int lag = 1; lag < noise.Length; lag++)
        {
            double match = Dot(noise[lag..], predicted[..^lag]) + Dot(noise[..lag], predicted[^lag..]);
            sum += match * match;
        }

        // Twice, since fitting the scale factor has taken the matching half of such a wave out of the noise.
        return 2 * sum / (noise.Length - 1);
    }
}
