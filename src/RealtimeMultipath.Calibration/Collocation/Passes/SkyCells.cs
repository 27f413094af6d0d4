using System.Numerics;
using System.Numerics.Tensors;

namespace RealtimeMultipath.Calibration.Collocation.Passes;

/// <summary>A direction, in the forms that the parts of the model need.</summary>
internal readonly struct SkyPoint
{
    private readonly int _corner;
    private readonly float _east;
    private readonly float _north;

    public SkyPoint(float azimuthDegrees, float elevationDegrees)
    {
        (float sinAzimuth, float cosAzimuth) = MathF.SinCos(float.DegreesToRadians(azimuthDegrees));
        (float sin, float cos) = MathF.SinCos(float.DegreesToRadians(elevationDegrees));
        AzimuthDegrees = azimuthDegrees + azimuthDegrees switch
        {
            < 0 => 360,
            > 360 => -360,
            _ => 0,
        };
        ElevationDegrees = elevationDegrees;
        Direction = new Vector3(cos * sinAzimuth, cos * cosAzimuth, sin);

        // The cells cover a polar plot of the sky, with the zenith in the middle.
        float radius = (90 - Math.Max(0, elevationDegrees)) / SkyCells.StepDegrees;
        float x = SkyCells.Middle + (radius * sinAzimuth);
        float y = SkyCells.Middle + (radius * cosAzimuth);
        _corner = ((int)y * SkyCells.Side) + (int)x;
        _east = x - (int)x;
        _north = y - (int)y;
    }

    public float AzimuthDegrees { get; }

    public float ElevationDegrees { get; }

    /// <summary>East, north and up.</summary>
    public Vector3 Direction { get; }

    /// <summary>The nearest of <see cref="SkyCells"/>.</summary>
    public int Cell => _corner + (_east < 0.5f ? 0 : 1) + (_north < 0.5f ? 0 : SkyCells.Side);

    /// <summary>Between the centres of <see cref="SkyCells"/>.</summary>
    public float Read(float[] cells) => float.Lerp(
        float.Lerp(cells[_corner], cells[_corner + 1], _east),
        float.Lerp(cells[_corner + SkyCells.Side], cells[_corner + SkyCells.Side + 1], _east),
        _north);
}

/// <summary>Coarse square cells over a sky plot, for what varies slowly: a reflector's strength, the diffuse power, a trend.</summary>
internal static class SkyCells
{
    /// <summary>Half the period of the shallowest roof that matters, and well under the lobe of any reflector.</summary>
    public const float StepDegrees = 4;
    public const int Middle = 23;
    public const int Side = (2 * Middle) + 2;
    public const int Count = Side * Side;

    /// <summary>Where the bell of <see cref="Blur"/> is cut off.</summary>
    public const float BellSigmas = 2.5f;

    private static readonly SkyPoint[] Centres =
    [
        .. Enumerable.Range(0, Count).Select(cell => (East: (cell % Side) - Middle, North: (cell / Side) - Middle)).Select(place =>
            new SkyPoint(float.Atan2Pi(place.East, place.North) * 180, 90 - (StepDegrees * float.Hypot(place.East, place.North)))),
    ];

    public static int CellOf(float azimuthDegrees, float elevationDegrees) => new SkyPoint(azimuthDegrees, elevationDegrees).Cell;

    public static ref readonly SkyPoint CentreOf(int cell) => ref Centres[cell];

    /// <summary>The sum of each cell's surroundings under a bell that is 1 in the middle.</summary>
    public static float[] Blur(float[] cells, float sigmaCells)
    {
        // A row's end runs on into the next row, but both lie below the horizon.
        float[] Along(float[] values, int stride)
        {
            float[] sums = [.. values];
            for (int tap = 1; tap <= BellSigmas * sigmaCells; tap++)
            {
                int shift = tap * stride;
                float weight = MathF.Exp(-tap * tap / (2 * sigmaCells * sigmaCells));
                TensorPrimitives.MultiplyAdd(values.AsSpan(shift), weight, sums.AsSpan(..^shift), sums.AsSpan(..^shift));
                TensorPrimitives.MultiplyAdd(values.AsSpan(..^shift), weight, sums.AsSpan(shift), sums.AsSpan(shift));
            }

            return sums;
        }

        return Along(Along(cells, 1), Side);
    }
}
