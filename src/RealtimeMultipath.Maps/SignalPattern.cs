using System.Numerics;

namespace RealtimeMultipath.Maps;

/// <summary>
/// Signal strength and code multipath along the satellites' tracks, as they were when a map was made. The watchdog compares
/// the live stream with it.
/// </summary>
public sealed class SignalPattern(IReadOnlyList<SignalPass> passes)
{
    public IReadOnlyList<SignalPass> Passes => passes;
}

/// <summary>
/// One satellite's pass, with a sample each half minute. A sample has four channels: the strengths of the upper and the lower carrier
/// in dB, and then their code multipath in metres. Each channel counts from a constant of its own. As a float, NaN is a gap, and
/// infinity is a break, after which the constant is another.
/// </summary>
public sealed class SignalPass
{
    /// <summary>Samples from one stated direction to the next. The track between is straight to 0.02°.</summary>
    public const int SamplesPerKnot = 10;

    public const int Channels = 4;

    // A value is stored as one byte, which counts steps from its middle. The two outermost counts have meanings of their own.
    private const byte GapCount = 0;
    private const byte BreakCount = 255;
    private const int ZeroCount = 128;

    // Both are finer than a receiver's noise.
    private const float StrengthStepDb = 0.5f;
    private const float CodeStepMetres = 0.08f;

    private readonly Vector3[] _knots;
    private readonly byte[] _counts;

    /// <param name="knots">Unit vectors east, north and up: of the first sample, the last, and every tenth between.</param>
    /// <param name="samples">The four channels. A value more than 63 dB or 10 m from zero becomes a break.</param>
    public SignalPass(GnssSystem system, IEnumerable<Vector3> knots, IReadOnlyList<Vector4> samples)
        : this(system, [.. knots], CountsOf([.. samples.Select(SampleOf)]))
    {
    }

    internal SignalPass(GnssSystem system, Vector3[] knots, byte[] counts)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(counts.Length, Channels * LengthOf(knots.Length));
        System = system;
        _knots = knots;
        _counts = counts;
    }

    public GnssSystem System { get; }

    public ReadOnlySpan<Vector3> Knots => _knots;

    public int Length => _counts.Length / Channels;

    /// <summary>Channel after channel, which compresses best.</summary>
    internal ReadOnlySpan<byte> Counts => _counts;

    public float this[int sample, int channel] => ValueAt(sample, channel).ToFloat();

    /// <summary>As the public constructor.</summary>
    internal static SignalPass Of(GnssSystem system, IEnumerable<Vector3> knots, SignalSample[] samples) =>
        new(system, [.. knots], CountsOf(samples));

    internal static int LengthOf(int knots) => ((knots - 1) * SamplesPerKnot) + 1;

    internal ChannelValue ValueAt(int sample, int channel) => _counts[(channel * Length) + sample] switch
    {
        GapCount => ChannelValue.Gap,
        BreakCount => ChannelValue.Break,
        byte count => new ChannelValue(ChannelState.Measured, (count - ZeroCount) * StepOf(channel)),
    };

    private static float StepOf(int channel) => channel < 2 ? StrengthStepDb : CodeStepMetres;

    private static SignalSample SampleOf(Vector4 floats) => new(
        ChannelValue.FromFloat(floats.X),
        ChannelValue.FromFloat(floats.Y),
        ChannelValue.FromFloat(floats.Z),
        ChannelValue.FromFloat(floats.W));

    private static byte[] CountsOf(SignalSample[] samples)
    {
        byte[] counts = new byte[Channels * samples.Length];
        for (int channel = 0; channel < Channels; channel++)
        {
            for (int sample = 0; sample < samples.Length; sample++)
            {
                counts[(channel * samples.Length) + sample] = CountOf(samples[sample][channel], StepOf(channel));
            }
        }

        return counts;
    }

    private static byte CountOf(ChannelValue value, float step)
    {
        if (value.IsGap)
        {
            return GapCount;
        }

        float count = MathF.Round(value.Value / step) + ZeroCount;
        bool fits = value.IsMeasured && count is > GapCount and < BreakCount;
        return fits ? (byte)count : BreakCount;
    }
}
