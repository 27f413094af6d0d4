using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Surroundings;

/// <summary>The top of a wall or of a neighbouring roof, which diffracts as Fresnel's knife edge does.</summary>
/// <param name="ElevationDegrees">Of its middle. It sinks below the horizon toward both ends.</param>
internal sealed record Edge(double DistanceMetres, double ElevationDegrees, double AzimuthDegrees, double HalfWidthDegrees)
{
    // The antenna's gain and the edge's own thickness end the fringes, which an ideal edge would send over the whole sky.
    private const double FringesDegrees = 20;

    public static Edge Any(Random random) =>
        new(random.Between(4, 20), random.Between(12, 24), random.Between(40, 320), random.Between(30, 60));

    /// <summary>The field behind a knife edge over the free one. Its phase grows with the path, as an observed phase does.</summary>
    /// <param name="v">Fresnel's parameter: positive in the shadow.</param>
    public static Complex KnifeEdge(double v)
    {
        // The auxiliary functions of the Fresnel integrals, good to 0.002: Abramowitz and Stegun, 7.3.32 and 7.3.33.
        double x = Math.Abs(v);
        double f = (1 + (0.926 * x)) / (2 + (1.792 * x) + (3.104 * x * x));
        double g = 1 / (2 + (4.142 * x) + (3.492 * x * x) + (6.67 * x * x * x));
        Complex bent = new Complex(g, f) * Complex.FromPolarCoordinates(1, Math.PI * x * x / 2) / new Complex(1, 1);
        return v >= 0 ? bent : 1 - bent;
    }

    /// <summary>What becomes of the direct signal.</summary>
    public Complex Direct(LookAngle look, double wavelengthMetres)
    {
        double offAxis = Math.IEEERemainder(look.AzimuthDegrees - AzimuthDegrees, 360) / HalfWidthDegrees;
        double belowDegrees = (ElevationDegrees * (1 - (offAxis * offAxis * offAxis * offAxis))) - look.ElevationDegrees;
        double fade = Math.Exp(-Math.Pow(Math.Min(0, belowDegrees) / FringesDegrees, 2));
        return fade < 1e-3
            ? 1
            : 1 + (fade * (KnifeEdge(double.DegreesToRadians(belowDegrees) * Math.Sqrt(2 * DistanceMetres / wavelengthMetres)) - 1));
    }
}
