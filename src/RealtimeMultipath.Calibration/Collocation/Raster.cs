using System.Numerics.Tensors;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>A quantity on a regular grid over the sky.</summary>
internal sealed class Raster(SkyGrid grid)
{
    /// <summary>The standard deviation of <see cref="Blurred"/>.</summary>
    public const float BlurCells = 1.2f;
    private const int Reach = 3;

    private static readonly float[] Taps =
        [.. Enumerable.Range(-Reach, (2 * Reach) + 1).Select(offset => MathF.Exp(-offset * offset / (2 * BlurCells * BlurCells)))];

    public float[] Values { get; } = new float[grid.Cells];

    /// <summary>The sum of each cell's surroundings under a bell that is 1 in the middle.</summary>
    public Raster Blurred()
    {
        (int width, int rings) = (grid.Azimuth.Count, grid.Elevation.Count);
        Raster blurred = new(grid);
        float[] ring = new float[width + (2 * Reach)];
        for (int at = 0; at < rings; at++)
        {
            Span<float> middle = ring.AsSpan(Reach, width), result = blurred.Values.AsSpan(at * width, width);
            middle.Clear();
            for (int other = Math.Max(0, at - Reach); other <= Math.Min(rings - 1, at + Reach); other++)
            {
                TensorPrimitives.MultiplyAdd(Values.AsSpan(other * width, width), Taps[other - at + Reach], middle, middle);
            }

            middle[^Reach..].CopyTo(ring);
            middle[..Reach].CopyTo(ring.AsSpan(Reach + width));
            for (int tap = 0; tap < Taps.Length; tap++)
            {
                TensorPrimitives.MultiplyAdd(ring.AsSpan(tap, width), Taps[tap], result, result);
            }
        }

        return blurred;
    }

    /// <summary>Between the cells' centres.</summary>
    public float At(LookAngle look)
    {
        int width = grid.Azimuth.Count;
        double x = (look.AzimuthDegrees / grid.Azimuth.StepDegrees) - 0.5 + width;
        double y = Math.Clamp((look.ElevationDegrees / grid.Elevation.StepDegrees) - 0.5, 0, grid.Elevation.Count - 1.0001);
        (int left, int right, int row, float across) = ((int)x % width, ((int)x + 1) % width, (int)y * width, (float)(x - (int)x));
        return float.Lerp(
            float.Lerp(Values[row + left], Values[row + right], across),
            float.Lerp(Values[row + width + left], Values[row + width + right], across),
            (float)(y - (int)y));
    }
}
