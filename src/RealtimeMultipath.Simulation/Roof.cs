using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Simulation;

/// <summary>A plane below an antenna, lying toward one side of it.</summary>
/// <param name="Damping">The reflection's amplitude over the direct signal's, at its strongest. From 0 to 1.</param>
public sealed record Reflector(double DepthMetres, double Damping, double AzimuthDegrees, double HalfWidthDegrees)
{
    /// <summary>The elevation at which the antenna has come to reject the reflection.</summary>
    internal double ReachDegrees { get; init; } = 50;

    /// <summary>How steeply the plane falls toward <see cref="AzimuthDegrees"/>.</summary>
    internal double TiltDegrees { get; init; }

    internal (double Damping, double DelayMetres) Reflect(LookAngle look)
    {
        static double Fade(double share) => Math.Max(0, 1 - (share * share * share * share));
        double offAxis = Math.IEEERemainder(look.AzimuthDegrees - AzimuthDegrees, 360);
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(look.ElevationDegrees));
        (double sinTilt, double cosTilt) = Math.SinCos(double.DegreesToRadians(TiltDegrees));
        double grazing = (sin * cosTilt) + (cos * sinTilt * Math.Cos(double.DegreesToRadians(offAxis)));
        return (Damping * Fade(offAxis / HalfWidthDegrees) * Fade(look.ElevationDegrees / ReachDegrees), 2 * DepthMetres * grazing);
    }
}

/// <summary>All that reflects around one antenna.</summary>
public sealed class Roof(params Reflector[] reflectors)
{
    internal bool IsClean => reflectors.Length == 0;

    /// <summary>The phase error from one reflection: equation 1 of Wanninger and May (2000).</summary>
    internal static double PhaseErrorMetres(double damping, double delayMetres, double wavelengthMetres) =>
        (1 + Echo(damping, delayMetres, wavelengthMetres)).Phase / Math.Tau * wavelengthMetres;

    internal double PhaseErrorMetres(LookAngle look, Band band) =>
        Received(look, band.WavelengthMetres()).Phase / Math.Tau * band.WavelengthMetres();

    /// <summary>The true multipath on a grid, as a perfect calibration would find it.</summary>
    internal MultipathMap TrueMap(MapHeader header, IEnumerable<Constellation> sky) => MultipathMap.Sample(
        header,
        SkyGrid.Regular(2, 0.25),
        [.. sky.SelectMany(constellation => constellation.Bands).Distinct()],
        (look, band) => PhaseErrorMetres(look, band) * 1000);

    /// <summary>Snow lifts each plane, and makes a dull roof reflect.</summary>
    internal Roof UnderSnow(Random random) => new(IsClean
        ? [new Reflector(random.Between(0.8, 2), 0.2, random.Between(90, 270), 80)]
        : Array.ConvertAll(reflectors, reflector => reflector with { DepthMetres = reflector.DepthMetres - 0.12 }));

    /// <summary>The sum of the direct signal, which counts as 1, and its reflections.</summary>
    internal Complex Received(LookAngle look, double wavelengthMetres)
    {
        Complex sum = 1;
        foreach (Reflector reflector in reflectors)
        {
            (double damping, double delay) = reflector.Reflect(look);
            sum += Echo(damping, delay, wavelengthMetres);
        }

        return sum;
    }

    private static Complex Echo(double damping, double delayMetres, double wavelengthMetres) =>
        Complex.FromPolarCoordinates(damping, Math.Tau * delayMetres / wavelengthMetres);
}
