using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Surroundings;

/// <summary>A small object near the antenna, such as a rail or a vent, that part of the sky lights.</summary>
/// <param name="OffsetMetres">From the antenna: east, north and up.</param>
/// <param name="Damping">Its echo's amplitude over the direct signal's, on L1 and at its strongest.</param>
/// <param name="LitFrom">The direction from which it is strongest.</param>
/// <param name="LobeDegrees">How far from there it has fallen to 61 %.</param>
internal sealed record PointReflector(Vector3 OffsetMetres, double Damping, Vector3 LitFrom, double LobeDegrees)
{
    private static readonly double L1Metres = Band.L1.WavelengthMetres();
    private static readonly double L2Metres = Band.L2.WavelengthMetres();

    /// <summary>The phase that the reflection itself adds on L1.</summary>
    public double TurnRadians { get; init; }

    /// <summary>The logarithm of its echo on L2 over that on L1: real for the strength, and imaginary for the phase.</summary>
    public Complex Dispersion { get; init; }

    /// <summary>An object has a size, so its phase wanders over the sky, along this vector and by <see cref="WanderRadians"/>.</summary>
    public Vector3 Wander { get; init; }

    public double WanderRadians { get; init; }

    /// <param name="damping">The typical one.</param>
    public static PointReflector Any(Random random, double damping) => new(
        AnyDirection(random, -60, 5) * (float)random.Between(0.6, 7),
        damping * random.Between(0.5, 1.5),
        AnyDirection(random, 5, 55),
        random.Between(12, 30))
    {
        TurnRadians = random.Between(0, Math.Tau),
        Dispersion = new Complex(random.Gaussian(0.2), random.Gaussian(0.5)),
        Wander = AnyDirection(random, -90, 90) * (float)random.Between(3, 8),
        WanderRadians = random.Between(0, 0.8),
    };

    /// <summary>Adds its echo on each wavelength, where the direct signal counts as 1.</summary>
    public void AddEchoes(Vector3 direction, ReadOnlySpan<double> wavelengthsMetres, Span<Complex> sums)
    {
        const double Unlit = -5;
        double lobe = double.DegreesToRadians(LobeDegrees), lit = (Vector3.Dot(direction, LitFrom) - 1) / (lobe * lobe);
        if (lit < Unlit)
        {
            return;
        }

        double delayMetres = OffsetMetres.Length() - Vector3.Dot(OffsetMetres, direction);
        double radians = TurnRadians + (WanderRadians * Math.Sin(Vector3.Dot(Wander, direction) + TurnRadians));
        for (int i = 0; i < sums.Length; i++)
        {
            Complex log = new Complex(lit, radians + (Math.Tau * delayMetres / wavelengthsMetres[i]))
                + (Dispersion * ((wavelengthsMetres[i] - L1Metres) / (L2Metres - L1Metres)));
            (float sin, float cos) = MathF.SinCos((float)log.Imaginary);
            sums[i] += Damping * MathF.Exp((float)log.Real) * new Complex(cos, sin);
        }
    }

    public static Vector3 AnyDirection(Random random, double lowestDegrees, double highestDegrees) =>
        new LookAngle(random.Between(0, 360), random.Between(lowestDegrees, highestDegrees)).ToVector3();
}
