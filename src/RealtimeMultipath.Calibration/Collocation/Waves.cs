using System.Numerics;
using System.Numerics.Tensors;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>A reflector's depth, how high it reaches and how abruptly it ends, as places in the tables of <see cref="Waves"/>.</summary>
internal readonly record struct Plane(int Depth, int Reach, int Edge)
{
    public double DepthMetres => Waves.MetresOf(Depth);

    public float[] Envelope => Waves.EnvelopeOf(Reach, Edge);

    public IEnumerable<Plane> Neighbours() => ((Plane[])
    [
        this with { Depth = Depth - 1 }, this with { Depth = Depth + 1 }, this with { Reach = Reach - 1 }, this with { Reach = Reach + 1 },
        this with { Edge = Edge - 1 }, this with { Edge = Edge + 1 },
    ]).Where(Waves.Has);
}

/// <summary>The error that a weak reflection off a level plane makes along one sector, for each depth and band.</summary>
internal static class Waves
{
    /// <summary>The depths that a search tries. A fit has <see cref="Refinement"/> times as many.</summary>
    public const int Depths = 72;
    public const int Refinement = 4;

    // A shallower plane's error is as broad as an antenna's pattern. One below 6 m is rarely regular.
    private const double ShallowestMetres = 0.3;
    private const double DepthStepMetres = 0.02;

    // In the sine of elevation, from the lowest.
    private static readonly double[] Reaches = [0.14, 0.2, 0.27, 0.34, 0.42, 0.5, 0.6, 0.75, 1, 2];
    private static readonly double[] Edges = [2, 3, 5];

    private static readonly float[]?[,,] Table = new float[Bands.Count, Depths * Refinement, 2][];
    private static readonly float[][][] Envelopes =
    [
        .. Reaches.Select(reach =>
            Array.ConvertAll(Edges, edge => Along(sine => Math.Exp(-Math.Pow(Math.Abs(sine - Sectors.LowestSine) / reach, edge))))),
    ];

    public static bool Has(Plane plane) =>
        plane.Depth is >= 0 and < Depths * Refinement && (uint)plane.Reach < Reaches.Length && (uint)plane.Edge < Edges.Length;

    public static double MetresOf(int depth) => ShallowestMetres + (depth * DepthStepMetres);

    public static float[] EnvelopeOf(int reach, int edge) => Envelopes[reach][edge];

    /// <param name="quadrature">0 for the cosine, 1 for the sine.</param>
    public static float[] Of(Band band, int depth, int quadrature) =>
        Table[(int)band, depth, quadrature] ??= Wave(band, depth, quadrature / 2.0);

    /// <param name="depth">Below <see cref="Depths"/>.</param>
    public static Vector2 Correlate(ReadOnlySpan<float> values, Band band, int depth) =>
        new(TensorPrimitives.Dot(values, Of(band, depth * Refinement, 0)), TensorPrimitives.Dot(values, Of(band, depth * Refinement, 1)));

    /// <summary>0 for the carriers near 1.6 GHz, 1 for those near 1.2 GHz. Within each, an antenna turns an echo's phase alike.</summary>
    public static int HalfOf(Band band) => band is Band.L1 or Band.B1I or Band.G1 ? 0 : 1;

    private static float[] Wave(Band band, int depth, double lag) =>
        Along(sine => band.WavelengthOverL1() * double.CosPi((4 * MetresOf(depth) * sine / band.WavelengthMetres()) - lag));

    private static float[] Along(Func<double, double> value) =>
        [.. Enumerable.Range(0, Sectors.Steps).Select(step => (float)value(Sectors.SineOf(step)))];
}
