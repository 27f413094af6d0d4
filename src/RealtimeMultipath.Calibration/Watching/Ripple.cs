using System.Numerics;
using System.Numerics.Tensors;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// The waves in one channel of a stretch of track, about a parabola: live, as learnt, and in their difference. Each power is the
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

        Span<float> y = stackalloc float[end - first], x = stackalloc float[end - first];
        live[first..end].CopyTo(y);
        learnt[first..end].CopyTo(x);
        Vector2 trend = Detrend(y, x) * TrendWeight / count;
        float Mean(ReadOnlySpan<float> a, ReadOnlySpan<float> b, int lag) => TensorPrimitives.Dot(a[lag..], b[..^lag]) / count;
        (float yy, float xx) = (Mean(y, y, 0), Mean(x, x, 0));
        (float shared, float left) = ((Mean(x, y, 1) + Mean(y, x, 1)) / 2, yy + xx - (2 * Mean(x, y, 0)));
        return Math.Min(yy, xx) < 1e-6
            ? null
            : new Ripple(count, Mean(y, y, 1), Mean(x, x, 1), shared, Mean(x, x, 2), yy, xx, left)
            {
                LiveTrend = trend.X,
                LeftTrend = trend.Y,
            };
    }

    // The parabola takes out the satellite's power, the drift of the gain and the rise with elevation. A gap in either series becomes
    // zero. It returns the sums of squares of the live parabola and of the difference, about their means.
    private static Vector2 Detrend(Span<float> live, Span<float> learnt)
    {
        const int Terms = 3;
        Span<float> terms = stackalloc float[Terms * live.Length];
        for (int i = 0; i < live.Length; i++)
        {
            (float time, bool isGap) = ((2f * i / live.Length) - 1, float.IsNaN(live[i] + learnt[i]));
            (live[i], learnt[i], terms[i], terms[live.Length + i], terms[(2 * live.Length) + i]) =
                isGap ? default : (live[i], learnt[i], 1f, time, time * time);
        }

        // Gram and Schmidt.
        Vector2 squares = default;
        for (int term = 0; term < Terms; term++)
        {
            Span<float> own = terms.Slice(term * live.Length, live.Length);
            float inLive = Remove(own, live), inLeft = inLive - Remove(own, learnt);
            squares += term > 0 ? new Vector2(inLive * inLive, inLeft * inLeft) * TensorPrimitives.Dot(own, own) : default;
            for (int later = term + 1; later < Terms; later++)
            {
                Remove(own, terms.Slice(later * live.Length, live.Length));
            }
        }

        return squares;
    }

    private static float Remove(ReadOnlySpan<float> term, Span<float> from)
    {
        float share = TensorPrimitives.Dot(term, from) / TensorPrimitives.Dot(term, term);
        TensorPrimitives.MultiplyAdd(term, -share, from, from);
        return share;
    }
}
