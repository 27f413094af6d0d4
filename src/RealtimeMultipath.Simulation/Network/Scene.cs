using System.Numerics;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Surroundings;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>What stands around the antennas: see docs/simulation.md.</summary>
public enum Scene
{
    /// <summary>Some of each kind, and echoes that differ in strength between the carriers.</summary>
    Mixed,
    Planes,

    /// <summary>Two dozen small objects.</summary>
    Points,

    /// <summary>So many small objects that none stands out.</summary>
    Clutter,
    Edges,
    Foliage,

    /// <summary>Under trees, where the code is metres off too, and a rover seldom fixes on the raw stream.</summary>
    Forest,
}

internal static class Scenes
{
    private const int Points = 24;
    private const int ClutterPoints = 200;

    // The irregular sites then scatter about as the paper's DESS does.
    private const double PointDamping = 0.066;

    /// <param name="planes">The site's roof in the scene of planes.</param>
    /// <param name="severity">1 for a site as bad as the paper's worst.</param>
    public static Roof RoofOf(Scene scene, Roof planes, double severity, Random random)
    {
        PointReflector[] Scatter(int count, double strength) =>
            [.. Enumerable.Range(0, count)
                .Select(_ => PointReflector.Any(random, strength * PointDamping * Math.Sqrt(1.0 * Points / count)))];
        Foliage Trees(double halfWidth, double top) => new(random.Next(), random.Between(60, 300), halfWidth, top);
        return scene switch
        {
            Scene.Planes => planes,
            Scene.Points => new Roof { Points = Scatter(Points, severity) },
            Scene.Clutter => new Roof { Points = Scatter(ClutterPoints, severity) },
            Scene.Edges => new Roof { Edges = [.. Enumerable.Range(0, (int)Math.Round(2 * severity)).Select(_ => Edge.Any(random))] },
            Scene.Foliage => new Roof { Foliage = severity < 1 ? Trees(30, 35) : Trees(180, 75) },
            Scene.Forest => new Roof { Canopy = new Canopy(random.Next(), severity) },
            _ => new Roof([.. planes.Planes.Select(plane => plane with { Damping = 0.7 * plane.Damping })])
            {
                Points = [.. Scatter(Points / 2, 0.6 * severity), .. Scatter(ClutterPoints / 4, 0.4 * severity)],
                Edges = severity < 1 ? [] : [Edge.Any(random) with { ElevationDegrees = 11 }],
                Foliage = severity < 1 ? null : Trees(2, 26),
                LowerCarriers = Complex.Exp(new Complex(random.Between(-0.4, 0.4), random.Between(-1, 1))),
            },
        };
    }
}
