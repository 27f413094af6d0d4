using System.Numerics;
using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Gnss;

/// <summary>The directions to a message's satellites, worked out several at a time. They are good to 0.0003°.</summary>
public sealed class LookAngles
{
    public const int Capacity = 64;

    // East becomes azimuth, and up becomes elevation.
    private readonly float[] _east = new float[Capacity];
    private readonly float[] _north = new float[Capacity];
    private readonly float[] _up = new float[Capacity];

    /// <summary>After <see cref="Solve"/>.</summary>
    public LookAngle this[int index] => new(_east[index], _up[index]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, in Horizon horizon, in Ecef target)
    {
        (double east, double north, double up) = horizon.OffsetOf(target);
        _east[index] = (float)east;
        _north[index] = (float)north;
        _up[index] = (float)up;
    }

    public void Solve(int count)
    {
        for (int i = 0; i < count; i += Vector<float>.Count)
        {
            Vector<float> east = new(_east, i), north = new(_north, i), up = new(_up, i);
            Degrees(east, north, turn: 360).CopyTo(_east, i);
            Degrees(up, Vector.SquareRoot((east * east) + (north * north)), turn: 0).CopyTo(_up, i);
        }
    }

    // The angle within the first octant is halved, so that six terms of the arc tangent's series will do.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Degrees(Vector<float> y, Vector<float> x, float turn)
    {
        Vector<float> across = Vector.Abs(y), along = Vector.Abs(x);
        Vector<float> t = Vector.MinNative(across, along)
            / (Vector.MaxNative(across, along) + Vector.SquareRoot((x * x) + (y * y)) + new Vector<float>(1e-6f));
        Vector<float> s = t * t, high = new Vector<float>(1f / 5) - (s * (1f / 7))
            + (s * s * (new Vector<float>(1f / 9) - (s * (1f / 11))));
        Vector<float> degrees = t * (360 / MathF.PI) * (Vector<float>.One - (s * (1f / 3)) + (s * s * high));
        degrees = Vector.ConditionalSelect(Vector.GreaterThan(across, along), new Vector<float>(90) - degrees, degrees);
        degrees = Vector.ConditionalSelect(Vector.LessThan(x, Vector<float>.Zero), new Vector<float>(180) - degrees, degrees);
        return Vector.ConditionalSelect(Vector.LessThan(y, Vector<float>.Zero), new Vector<float>(turn) - degrees, degrees);
    }
}
