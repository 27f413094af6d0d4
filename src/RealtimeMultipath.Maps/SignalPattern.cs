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
/// One satellite's pass, with a sample each half minute. A sample has the strengths of the upper and the lower carrier in dB, and
/// then their code multipath in metres, each less any constant. NaN is a gap, and infinity a break, after which the constant is another.
/// </summary>
public sealed class SignalPass
{
    /// <summary>Samples from one stated direction to the next. The track between is straight to 0.02°.</summary>
    public const int SamplesPerKnot = 10;

    public const int Channels = 4;

    private const byte Gap = 0;
    private const byte Break = 255;
    private const int Zero = 128;

    // Finer than a receiver's noise.
    private static readonly Vector4 Units = new(0.5f, 0.5f, 0.08f, 0.08f);

    private readonly Vector3[] _knots;
    private readonly byte[] _counts;

    /// <param name="knots">Unit vectors east, north and up: of the first sample, the last, and every tenth between.</param>
    /// <param name="samples">Kept to within 63 dB and 10 m of zero.</param>
    public SignalPass(GnssSystem system, IEnumerable<Vector3> knots, IReadOnlyList<Vector4> samples)
        : this(system, [.. knots], CountsOf(samples))
    {
    }

    internal SignalPass(GnssSystem system, Vector3[] knots, byte[] counts)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(counts.Length, Channels * LengthOf(knots.Length));
        (System, _knots, _counts) = (system, knots, counts);
    }

    public GnssSystem System { get; }

    public ReadOnlySpan<Vector3> Knots => _knots;

    public int Length => _counts.Length / Channels;

    /// <summary>Channel after channel, which compresses best.</summary>
    internal ReadOnlySpan<byte> Counts => _counts;

    public float this[int sample, int channel] => _counts[(channel * Length) + sample] switch
    {
        Gap => float.NaN,
        Break => float.PositiveInfinity,
        byte count => (count - Zero) * Units[channel],
    };

    internal static int LengthOf(int knots) => ((knots - 1) * SamplesPerKnot) + 1;

    private static byte[] CountsOf(IReadOnlyList<Vector4> samples) =>
    [
        .. from channel in Enumerable.Range(0, Channels)
           from sample in samples
           let count = MathF.Round(sample[channel] / Units[channel]) + Zero
           select float.IsNaN(count) ? Gap : count is > Gap and < Break ? (byte)count : Break,
    ];
}
