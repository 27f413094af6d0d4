using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RealtimeMultipath.Calibration.Collocation.Covariance;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>The 4 by 4 splines that reach one direction: each row's first node, and the weights along it.</summary>
internal struct Stencil
{
    public Vector128<float> Weights0, Weights1, Weights2, Weights3;
    public int First0, First1, First2, First3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly float Read(ReadOnlySpan<float> nodes)
    {
        ref float first = ref Checked(nodes);
        return Vector128.Sum((Vector128.LoadUnsafe(ref first, (uint)First0) * Weights0)
            + (Vector128.LoadUnsafe(ref first, (uint)First1) * Weights1)
            + ((Vector128.LoadUnsafe(ref first, (uint)First2) * Weights2)
                + (Vector128.LoadUnsafe(ref first, (uint)First3) * Weights3)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Add(Span<float> nodes, float amount)
    {
        ref float first = ref Checked(nodes);
        (Vector128.LoadUnsafe(ref first, (uint)First0) + (Weights0 * amount)).StoreUnsafe(ref first, (uint)First0);
        (Vector128.LoadUnsafe(ref first, (uint)First1) + (Weights1 * amount)).StoreUnsafe(ref first, (uint)First1);
        (Vector128.LoadUnsafe(ref first, (uint)First2) + (Weights2 * amount)).StoreUnsafe(ref first, (uint)First2);
        (Vector128.LoadUnsafe(ref first, (uint)First3) + (Weights3 * amount)).StoreUnsafe(ref first, (uint)First3);
    }

    // The rows lie in rising order, so one check covers all four.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ref float Checked(ReadOnlySpan<float> nodes) => ref MemoryMarshal.GetReference(nodes[..(First3 + 4)]);
}

/// <summary>
/// Cubic B-splines over the sky, evenly spaced along each almucantar. With independent coefficients they make a random field
/// of one <see cref="Scale"/>. A row does not close at north, which costs a seam one spline wide.
/// </summary>
internal sealed class Lattice
{
    /// <summary>The field's standard deviation if its coefficients have 1: the integral of a squared cubic B-spline, 151/315.</summary>
    public const float Sigma = 151f / 315;

    private static readonly ConcurrentDictionary<Scale, Lattice> Known = [];

    private readonly float _rowsPerDegree;
    private readonly (int First, float NodesPerDegree)[] _rows;

    private Lattice(Scale scale)
    {
        _rowsPerDegree = 1 / scale.UpDegrees;
        _rows = new (int, float)[(int)(90 * _rowsPerDegree) + 4];
        for (int row = 0; row < _rows.Length; row++)
        {
            double elevation = Math.Min(90, (row - 1) * scale.UpDegrees);
            int spans = Math.Max(1, (int)Math.Round(360 * double.CosPi(elevation / 180) / scale.AcrossDegrees));
            _rows[row] = (Nodes, spans / 360f);
            Nodes += spans + 4;
        }
    }

    public int Nodes { get; }

    public static Lattice Of(Scale scale) => Known.GetOrAdd(scale, _ => new Lattice(scale));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Locate(float azimuthDegrees, float elevationDegrees, out Stencil stencil)
    {
        float y = float.MaxNative(0, elevationDegrees) * _rowsPerDegree;
        int row = float.ConvertToIntegerNative<int>(y);
        Vector128<float> up = Spline(y - row);
        azimuthDegrees = azimuthDegrees is >= 0 and <= 360 ? azimuthDegrees : 0;
        stencil.Weights0 = Along(row, azimuthDegrees, up[0], out stencil.First0);
        stencil.Weights1 = Along(row + 1, azimuthDegrees, up[1], out stencil.First1);
        stencil.Weights2 = Along(row + 2, azimuthDegrees, up[2], out stencil.First2);
        stencil.Weights3 = Along(row + 3, azimuthDegrees, up[3], out stencil.First3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Spline(float t) =>
        (((((Vector128.Create(-1f / 6, 0.5f, -0.5f, 1f / 6) * t) + Vector128.Create(0.5f, -1, 0.5f, 0)) * t)
            + Vector128.Create(-0.5f, 0, 0.5f, 0)) * t) + Vector128.Create(1f / 6, 4f / 6, 1f / 6, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<float> Along(int row, float azimuthDegrees, float weight, out int first)
    {
        (first, float nodesPerDegree) = _rows[row];
        float x = azimuthDegrees * nodesPerDegree;
        int node = float.ConvertToIntegerNative<int>(x);
        first += node;
        return Spline(x - node) * weight;
    }
}
