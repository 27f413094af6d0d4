using System.Numerics;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Network;
using RealtimeMultipath.Simulation.Surroundings;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Accuracy;

/// <summary>Something that happens to a simulated roof, at a random hour and on a random side.</summary>
/// <param name="Before">Its place in <see cref="RoofsOf"/>.</param>
/// <param name="Epoch">Of the day: from 02:00 to 18:00.</param>
internal sealed record RoofChange(string Name, int Before, Roof After, int Epoch)
{
    /// <summary>Two planes and a mast; some of everything; and two dozen small objects.</summary>
    public static Roof[] RoofsOf(int seed)
    {
        Site site = Site.PaperNetwork[0];
        Roof planes = Site.PaperNetwork[1].Roof;
        Roof withMast = Edit(planes, points: [Mast(SeededRandom.For(seed, -4))]);
        return [withMast, site.In(Scene.Mixed, seed).Roof, site.In(Scene.Points, seed).Roof];
    }

    public static RoofChange[] All(int seed)
    {
        Random random = SeededRandom.For(seed, -5);
        Roof[] roofs = RoofsOf(seed);
        RoofChange Of(string name, int before, Func<Roof, Roof> change) =>
            new(name, before, change(roofs[before]), 10 * random.Next(24, 216));
        double Side() => random.Between(60, 300);
        return
        [
            Of("Snow on planes", 0, roof => roof.UnderSnow(random)),
            Of("Snow on a mixed roof", 1, roof => roof.UnderSnow(random)),
            Of("Antenna raised by 10 cm", 0, roof => Moved(roof, new Vector3(0, 0, 0.1f))),
            Of("Antenna raised by 50 cm", 2, roof => Moved(roof, new Vector3(0, 0, 0.5f))),
            Of("Antenna moved by 30 cm", 2, roof => Moved(roof, 0.3f * PointReflector.AnyDirection(random, 0, 0))),
            Of("New mast on a mixed roof", 1, roof => Edit(roof, points: [.. roof.Points, Mast(random)])),
            Of("New mast among objects", 2, roof => Edit(roof, points: [.. roof.Points, Mast(random)])),
            Of("New solar panel", 2, roof => Edit(roof, planes: [new Reflector(1.2, 0.3, Side(), 35) { TiltDegrees = 10 }])),
            Of("New wall", 0, roof => Edit(roof, edges: [new Edge(random.Between(4, 10), 25, Side(), 40)])),
            Of("Trees in leaf", 2, roof => Edit(roof, foliage: new Foliage(random.Next(), Side(), 25, 40))),
            Of("Mast removed", 0, roof => Edit(roof, points: [])),
            Of("Plane removed", 0, roof => Edit(roof, planes: roof.Planes[..1])),
        ];
    }

    /// <summary>Wet or dry, a roof reflects more or less. That is no change: its map still helps.</summary>
    public static Roof OnAnotherDay(Roof roof, int seed, int day)
    {
        double factor = SeededRandom.For(seed, -6, day).Between(0.8, 1.2);
        return Edit(
            roof,
            Array.ConvertAll(roof.Planes, plane => plane with { Damping = factor * plane.Damping }),
            Array.ConvertAll(roof.Points, point => point with { Damping = factor * point.Damping }));
    }

    // A few metres away, with its echo from a part of the sky that satellites cross.
    public static PointReflector Mast(Random random) => new(
        PointReflector.AnyDirection(random, -10, 20) * (float)random.Between(1.5, 5),
        0.3,
        new Gnss.LookAngle(random.Between(60, 300), random.Between(20, 50)).ToVector3(),
        LobeDegrees: 20);

    public static Roof Edit(
        Roof roof, Reflector[]? planes = null, PointReflector[]? points = null, Edge[]? edges = null, Foliage? foliage = null) =>
        new(planes ?? roof.Planes)
        {
            Points = points ?? roof.Points,
            Edges = edges ?? roof.Edges,
            Foliage = foliage ?? roof.Foliage,
            LowerCarriers = roof.LowerCarriers,
        };

    private static Roof Moved(Roof roof, Vector3 metres) => Edit(
        roof,
        Array.ConvertAll(roof.Planes, plane => plane with { DepthMetres = plane.DepthMetres + metres.Z }),
        Array.ConvertAll(roof.Points, point => point with { OffsetMetres = point.OffsetMetres - metres }));
}
