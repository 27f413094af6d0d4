using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>A simulated station.</summary>
public sealed record Site(string Name, double EastKilometres, double NorthKilometres, double HeightMetres, Roof Roof)
{
    internal const double OriginLatitude = 51.84;
    internal const double OriginLongitude = 12.24;
    internal const double KilometresPerDegree = 111.2;
    internal static readonly double EastKilometresPerDegree = KilometresPerDegree * Math.Cos(double.DegreesToRadians(OriginLatitude));

    /// <summary>
    /// Nine stations with the names, spacing and roofs that Wanninger and May (2000) describe. The coordinates are made up.
    /// </summary>
    public static IReadOnlyList<Site> PaperNetwork { get; } =
    [
        new("DESS", 0, 0, 110, new Roof(new Reflector(0.78, 0.24, 265, 105) { TiltDegrees = -4, ReachDegrees = 48 })),
        new(
            "MAGD",
            -44,
            34,
            105,
            new Roof(new Reflector(0.78, 0.24, 220, 70) { ReachDegrees = 48 }, new Reflector(2.2, 0.23, 80, 85) { ReachDegrees = 40 })),
        new("HALW", -26, -46, 150, new Roof(new Reflector(1.1, 0.32, 135, 35) { ReachDegrees = 38 })),
        new("STAF", -50, -8, 125, new Roof(new Reflector(1.5, 0.3, 300, 30) { TiltDegrees = 3, ReachDegrees = 36 })),
        new("BITT", 5, -23.5, 130, new Roof()),
        new("LOBU", -4, 44, 120, new Roof()),
        new("LUW2", 44, 6, 115, new Roof()),
        new("SAN2", -74, -50, 210, new Roof()),
        new("WEI2", -12, -90, 190, new Roof()),
    ];

    /// <summary>A clean station 1 km from DESS, for judging maps on a baseline that calibration never sees.</summary>
    public static Site Check { get; } = new("CHEK", 0.8, -0.6, 104, new Roof());

    /// <summary>A clean receiver 100 m from DESS, set up only to calibrate it.</summary>
    public static Site Helper { get; } = new("HELP", -0.06, 0.08, 108, new Roof());

    /// <summary>A number of its own, to seed what is random about it.</summary>
    internal int Number => Name.Aggregate(1000, (number, letter) => (number * 31) + letter);

    /// <summary>The stations of <see cref="PaperNetwork"/>, where those with a bad roof stand in another scene.</summary>
    public static IReadOnlyList<Site> NetworkIn(Scene scene, int seed) =>
        [.. PaperNetwork.Select((site, place) => site.Roof.IsClean ? site : site.In(scene, seed, severity: place < 2 ? 1 : 0.6))];

    internal Site In(Scene scene, int seed, double severity = 1) =>
        this with { Roof = Scenes.RoofOf(scene, Roof, severity, SeededRandom.For(seed, Number, -2)) };

    public Ecef Position =>
        new Geodetic(
            OriginLatitude + (NorthKilometres / KilometresPerDegree),
            OriginLongitude + (EastKilometres / EastKilometresPerDegree),
            HeightMetres).ToEcef();
}
