using System.Numerics.Tensors;
using RealtimeMultipath.Maps;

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

    /// <summary>For the floats that <see cref="SignalPass"/> gives.</summary>
    public static Ripple? Of(ReadOnlySpan<float> live, ReadOnlySpan<float> learnt) =>
        Of(Array.ConvertAll(live.ToArray(), ChannelValue.FromFloat), Array.ConvertAll(learnt.ToArray(), ChannelValue.FromFloat));

    /// <summary>Over the longest run that has no break.</summary>
    /// <returns>Null if that is too short, or if the receiver sends a constant.</returns>
    public static Ripple? Of(ReadOnlySpan<ChannelValue> live, ReadOnlySpan<ChannelValue> learnt)
    {
        (Range run, int count) = LongestRun(live, learnt);
        if (count < MinEpochs)
        {
            return null;
        }

        live = live[run];
        learnt = learnt[run];

        // An epoch that either side lacks gets no time, and adds nothing to any product.
        Span<float> liveWaves = stackalloc float[live.Length];
        Span<float> learntWaves = stackalloc float[live.Length];
        Span<float> times = stackalloc float[live.Length];
        for (int i = 0; i < times.Length; i++)
        {
            bool hasBoth = live[i].IsMeasured && learnt[i].IsMeasured;
            liveWaves[i] = hasBoth ? live[i].Value : 0;
            learntWaves[i] = hasBoth ? learnt[i].Value : 0;
            times[i] = hasBoth ? (2f * i / times.Length) - 1 : float.NaN;
        }

        (float liveTrend, float leftTrend) = Parabola.Remove<float>(times, liveWaves, learntWaves);
        float MeanProduct(ReadOnlySpan<float> a, ReadOnlySpan<float> b, int lag) => TensorPrimitives.Dot(a[lag..], b[..^lag]) / count;
        float liveVariance = MeanProduct(liveWaves, liveWaves, 0);
        float learntVariance = MeanProduct(learntWaves, learntWaves, 0);
        if (Math.Min(liveVariance, learntVariance) < 1e-6)
        {
            return null;
        }

        return new Ripple(
            count,
            Live: MeanProduct(liveWaves, liveWaves, 1),
            Learnt: MeanProduct(learntWaves, learntWaves, 1),
            Shared: (MeanProduct(learntWaves, liveWaves, 1) + MeanProduct(liveWaves, learntWaves, 1)) / 2,
            LearntAtTwo: MeanProduct(learntWaves, learntWaves, 2),
            liveVariance,
            learntVariance,
            LeftVariance: liveVariance + learntVariance - (2 * MeanProduct(learntWaves, liveWaves, 0)))
        {
            LiveTrend = liveTrend * TrendWeight / count,
            LeftTrend = leftTrend * TrendWeight / count,
        };
    }

    /// <returns>The stretch between breaks in which most epochs are measured on both sides, and how many those are.</returns>
    private static (Range Run, int Count) LongestRun(ReadOnlySpan<ChannelValue> live, ReadOnlySpan<ChannelValue> learnt)
    {
        Range longest = default;
        int most = 0;
        int start = 0;
        int measured = 0;
        for (int i = 0; i < live.Length; i++)
        {
            if (live[i].IsBreak || learnt[i].IsBreak)
            {
                start = i + 1;
                measured = 0;
            }
            else if (live[i].IsMeasured && learnt[i].IsMeasured)
            {
                measured++;
            }

            if (measured > most)
            {
                longest = start..(i + 1);
                most = measured;
            }
        }

        return (longest, most);
    }
}
