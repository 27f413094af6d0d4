using System.Numerics.Tensors;

namespace RealtimeMultipath.Calibration.SignalStrength;

/// <summary>
/// The waves in one channel of a window of an arc, about a parabola: live, as learnt, and in their difference. Each power is the
/// mean product of neighbouring samples, to which white noise adds nothing.
/// </summary>
/// <param name="Shared">The same between the live and the learnt samples.</param>
/// <param name="LearntAtTwo">The same between learnt samples that lie two apart.</param>
/// <param name="LiveVariance">With the noise, as is <paramref name="LearntVariance"/> and <paramref name="LeftVariance"/>.</param>
internal readonly record struct Ripple(
    int Count, float Live, float Learnt, float Shared, float LearntAtTwo, float LiveVariance, float LearntVariance, float LeftVariance)
{
    public const int MinEpochs = 36;

    // Slow waves and shadows lie in the parabola, but so do drifts of gain and power. At full weight, a real day gives an alarm.
    private const float TrendWeight = 0.6f;

    /// <summary>The power of live less learnt.</summary>
    public float Left => Live + Learnt - (2 * Shared);

    /// <summary>A part of the variance of the live parabola, which a shadow raises.</summary>
    public float LiveTrend { get; init; }

    /// <summary>The same of the difference of the two parabolas.</summary>
    public float LeftTrend { get; init; }

    /// <summary>Over the longest run that has no break.</summary>
    /// <returns>Null if that is too short, or if the receiver sends a constant.</returns>
    public static Ripple? Of(ReadOnlySpan<float> live, ReadOnlySpan<float> learnt)
    {
        (int first, int end, int count) = (0, 0, 0);
        for (int i = 0, start = 0, known = 0; i < live.Length; i++)
        {
            (start, known) = float.IsInfinity(live[i]) || float.IsInfinity(learnt[i])
                ? (i + 1, 0)
                : (start, known + (float.IsNaN(live[i] + learnt[i]) ? 0 : 1));
            (first, end, count) = known > count ? (start, i + 1, known) : (first, end, count);
        }

        if (count < MinEpochs)
        {
            return null;
        }

        Span<float> y = stackalloc float[end - first], x = stackalloc float[end - first], times = stackalloc float[end - first];
        for (int i = 0; i < times.Length; i++)
        {
            (float a, float b) = (live[first + i], learnt[first + i]);
            (y[i], x[i], times[i]) = float.IsNaN(a + b) ? (0, 0, float.NaN) : (a, b, (2f * i / times.Length) - 1);
        }

        (float liveTrend, float leftTrend) = Parabola.Remove<float>(times, y, x);
        float Mean(ReadOnlySpan<float> a, ReadOnlySpan<float> b, int lag) => TensorPrimitives.Dot(a[lag..], b[..^lag]) / count;
        (float yy, float xx) = (Mean(y, y, 0), Mean(x, x, 0));
        (float shared, float left) = ((Mean(x, y, 1) + Mean(y, x, 1)) / 2, yy + xx - (2 * Mean(x, y, 0)));
        return Math.Min(yy, xx) < 1e-6
            ? null
            : new Ripple(count, Mean(y, y, 1), Mean(x, x, 1), shared, Mean(x, x, 2), yy, xx, left)
            {
                LiveTrend = liveTrend * TrendWeight / count,
                LeftTrend = leftTrend * TrendWeight / count,
            };
    }
}
