using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Simulation;

/// <summary>A flat roof below an antenna, lying toward one side of it.</summary>
/// <param name="Damping">The reflection's amplitude over the direct signal's, at the horizon. From 0 to 1.</param>
public sealed record Reflector(double DepthMetres, double Damping, double AzimuthDegrees, double HalfWidthDegrees)
{
    /// <summary>The phase error from one reflection: equation 1 of Wanninger and May (2000).</summary>
    public static double PhaseErrorMetres(double damping, double delayMetres, double wavelengthMetres)
    {
        (double sin, double cos) = Math.SinCos(Math.Tau * delayMetres / wavelengthMetres);
        return wavelengthMetres / Math.Tau * Math.Atan2(damping * sin, 1 + (damping * cos));
    }

    public double PhaseErrorMetres(LookAngle look, Band band)
    {
        // The reflection fades toward the roof's sides, and with elevation, where the antenna rejects it.
        double offAxis = Math.Abs(Math.IEEERemainder(look.AzimuthDegrees - AzimuthDegrees, 360)) / HalfWidthDegrees;
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(look.ElevationDegrees));
        double damping = Damping * Math.Max(0, 1 - Math.Pow(offAxis, 4)) * cos * cos;
        return PhaseErrorMetres(damping, 2 * DepthMetres * sin, band.WavelengthMetres());
    }
}
