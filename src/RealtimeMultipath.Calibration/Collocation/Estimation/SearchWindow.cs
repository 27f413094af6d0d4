using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>One observed direction within a <see cref="SearchWindow"/>.</summary>
/// <param name="Pass">The number of its pass, which is one satellite's way across the sky on one day.</param>
/// <param name="Place">Its number within that pass.</param>
/// <param name="AcrossRadians">From the window's centre, along <see cref="SearchWindow.Across"/>.</param>
/// <param name="UpRadians">From the window's centre, along <see cref="SearchWindow.Up"/>.</param>
/// <param name="Weight">1 at the centre, and falling off as a Gaussian bell.</param>
internal readonly record struct WindowPoint(int Pass, int Place, float AcrossRadians, float UpRadians, float Weight);

/// <summary>
/// A round patch of the sky, small enough to be taken as flat, with the observations that fall into it. An echo's phase is the scalar
/// product of the reflector's offset and the satellite's direction, over the wavelength. On a flat patch that is a plane wave.
/// Vectors are east, north and up.
/// </summary>
internal sealed class SearchWindow
{
    /// <summary>The patch's radius. The weight has fallen to under 3 % there.</summary>
    public const float ReachRadians = 2.7f * SigmaRadians;

    // Of the bell of weights. A wider one would blur the peak of a reflector 7 m away, whose wave bends within it.
    private const float SigmaRadians = 7 * MathF.PI / 180;

    // The centres lie about 18° apart both ways. That is less than a window's radius, so the windows overlap.
    private const int WindowsAroundHorizon = 20;

    private static readonly int[] ElevationsDegrees = [18, 36, 54, 72];

    private SearchWindow(Vector3 centre, ReflectorPass[] passes)
    {
        Centre = centre;
        Across = Vector3.Normalize(Vector3.Cross(centre, Vector3.UnitZ));
        Up = Vector3.Cross(Across, centre);
        for (int pass = 0; pass < passes.Length; pass++)
        {
            AddPoints(pass, passes[pass].Points);
        }
    }

    /// <summary>The unit vector from the antenna to the window's middle.</summary>
    public Vector3 Centre { get; }

    /// <summary>The level unit vector within the window.</summary>
    public Vector3 Across { get; }

    /// <summary>The unit vector within the window that points towards the zenith.</summary>
    public Vector3 Up { get; }

    public List<WindowPoint> Points { get; } = [];

    /// <summary>Windows that cover the sky, ring by ring from the lowest.</summary>
    public static SearchWindow[] Cover(ReflectorPass[] passes)
    {
        List<SearchWindow> windows = [];
        foreach (int elevationDegrees in ElevationsDegrees)
        {
            // A higher ring is shorter, by the cosine of its elevation.
            int count = (int)MathF.Round(WindowsAroundHorizon * float.CosPi(elevationDegrees / 180f));
            for (int place = 0; place < count; place++)
            {
                SkyPoint centre = new(azimuthDegrees: 360 * (place + 0.5f) / count, elevationDegrees);
                windows.Add(new SearchWindow(centre.Direction, passes));
            }
        }

        return [.. windows];
    }

    private void AddPoints(int pass, SkyPoint[] points)
    {
        float cosineAtRim = MathF.Cos(ReachRadians);
        for (int place = 0; place < points.Length; place++)
        {
            Vector3 direction = points[place].Direction;
            float cosine = Vector3.Dot(direction, Centre);
            if (cosine > cosineAtRim)
            {
                // For a small angle, the cosine less 1 is minus half the angle's square.
                float weight = MathF.Exp((cosine - 1) / (SigmaRadians * SigmaRadians));
                Points.Add(new WindowPoint(pass, place, Vector3.Dot(direction, Across), Vector3.Dot(direction, Up), weight));
            }
        }
    }
}
