using System.Numerics.Tensors;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// How much of a map's prediction the data contains: 1 if all. Subtracting the map helps if this is above one half, and harms
/// if it is below.
/// </summary>
/// <param name="Before">The detrended sum of squares without the map; <paramref name="After"/> is the same with it.</param>
internal readonly record struct Slope(double Value, double Sigma, double Before = 0, double After = 0)
{
    private const int MinEpochs = 20;

    // No roof repeats itself exactly, so no one arc may count as surer than this.
    private const double LeastSigma = 0.2;

    // From a calm atmosphere to a storm: periods of 60 down to 4 minutes.
    private static readonly Detrender[] Detrenders = Array.ConvertAll([120, 60, 30, 15, 8], epochs => new Detrender(epochs, Track.Window));

    public static Slope Unknown => new(0, double.PositiveInfinity);

    public double Weight => 1 / (Sigma * Sigma);

    /// <summary>Of the root mean square; negative if the map helps.</summary>
    public double? ChangePercent => Before > 0 ? 100 * (Math.Sqrt(After / Before) - 1) : null;

    /// <summary>One satellite's slope, by the filter under which its data is likeliest.</summary>
    /// <param name="observed">Steps from epoch to epoch, in millimetres. Slips are cut out of it.</param>
    /// <param name="slipMm">A step this far from those around it is a slip.</param>
    /// <param name="amidWaves">The noise may hold waves as long as the prediction's, as the ionosphere does.</param>
    public static Slope Of(Span<float> observed, ReadOnlySpan<float> predicted, float slipMm, bool amidWaves)
    {
        if (predicted.IndexOfAnyExcept(0, float.NaN) < 0)
        {
            return Unknown;
        }

        CutSlips(observed, slipMm);
        Span<double> y = stackalloc double[observed.Length], x = stackalloc double[observed.Length];
        (Slope best, double least) = (Unknown, double.PositiveInfinity);
        foreach (Detrender detrender in Detrenders)
        {
            (int count, double logSpread) = detrender.Run(observed, predicted, y, x);
            (double yy, double xy, double xx) = (Dot(y[..count], y[..count]), Dot(x[..count], y[..count]), Dot(x[..count], x[..count]));
            if (count < MinEpochs || xx <= 0)
            {
                return Unknown;
            }

            // The noise is judged at a slope that is possible, or a faint prediction could explain any wave.
            Span<double> noise = y[..count];
            TensorPrimitives.MultiplyAdd(x[..count], -Math.Clamp(xy / xx, -1, 1), noise, noise);
            double variance = Math.Max(1e-6, Dot(noise, noise) / (count - 1));
            double misfit = (count * Math.Log(variance)) + logSpread;
            if (misfit < least)
            {
                double spread = Math.Max(variance * xx, amidWaves ? SpreadOfShifted(noise, x[..count]) : 0) / (xx * xx);
                (best, least) = (new Slope(xy / xx, Math.Sqrt(spread + (LeastSigma * LeastSigma)), yy, yy - (2 * xy) + xx), misfit);
            }
        }

        return best;
    }

    /// <summary>The weighted mean of independent slopes.</summary>
    public static Slope Pool(IEnumerable<Slope> slopes)
    {
        (double weight, double sum, double before, double after) = (0, 0, 0, 0);
        foreach (Slope slope in slopes)
        {
            (weight, sum, before, after) =
                (weight + slope.Weight, sum + (slope.Weight * slope.Value), before + slope.Before, after + slope.After);
        }

        return weight > 0 ? new Slope(sum / weight, 1 / Math.Sqrt(weight), before, after) : Unknown;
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

        // Twice, since fitting the slope has taken the matching half of such a wave out of the noise.
        return 2 * sum / (noise.Length - 1);
    }

    private static void CutSlips(Span<float> steps, float slipMm)
    {
        const int Reach = 2;
        Span<float> original = stackalloc float[steps.Length], near = stackalloc float[(2 * Reach) + 1];
        steps.CopyTo(original);
        for (int i = 0; i < steps.Length; i++)
        {
            int count = 0;
            foreach (float step in original[Math.Max(0, i - Reach)..Math.Min(steps.Length, i + Reach + 1)])
            {
                near[count] = step;
                count += float.IsNaN(step) ? 0 : 1;
            }

            near[..count].Sort();
            steps[i] = count > Reach && Math.Abs(steps[i] - near[count / 2]) <= slipMm ? steps[i] : float.NaN;
        }
    }
}
