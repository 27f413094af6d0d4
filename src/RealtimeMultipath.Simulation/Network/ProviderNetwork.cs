using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>A provider's network of any size, whose stations range from clean to severely affected.</summary>
internal static class ProviderNetwork
{
    public const int MaxStations = 999;

    private const double SpacingKilometres = 40;
    private const double JitterKilometres = 10;
    private const double CleanShare = 0.15;

    // A severity of 1 is as bad as the paper's worst station.
    private const double LowestSeverity = 0.15;
    private const double HighestSeverity = 1.3;

    /// <summary>The stations S001, S002 and so on, in rows from the south-west.</summary>
    public static Site[] Of(int count, Scene scene, int seed)
    {
        int columns = (int)Math.Ceiling(Math.Sqrt(count));
        return [.. Enumerable.Range(0, count).Select(place => SiteAt(place, columns, scene, seed))];
    }

    private static Site SiteAt(int place, int columns, Scene scene, int seed)
    {
        Random random = SeededRandom.For(seed, place, -3);
        double middle = (columns - 1) / 2.0;
        double Kilometres(int line) => ((line - middle) * SpacingKilometres) + random.Between(-JitterKilometres, JitterKilometres);
        double east = Kilometres(place % columns);
        double north = Kilometres(place / columns);
        return new Site($"S{place + 1:000}", east, north, random.Between(60, 220), RoofOf(scene, random));
    }

    private static Roof RoofOf(Scene scene, Random random)
    {
        if (random.NextDouble() < CleanShare)
        {
            return new Roof();
        }

        double severity = random.Between(LowestSeverity, HighestSeverity);
        Reflector plane = new(
            DepthMetres: random.Between(0.5, 2.2),
            Damping: 0.26 * severity,
            AzimuthDegrees: random.Between(0, 360),
            HalfWidthDegrees: random.Between(35, 105))
        {
            ReachDegrees = random.Between(36, 50),
        };
        return Scenes.RoofOf(scene, new Roof(plane), severity, random);
    }
}
