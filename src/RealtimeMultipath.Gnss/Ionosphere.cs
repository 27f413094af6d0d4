namespace RealtimeMultipath.Gnss;

/// <summary>Where a signal crosses the ionosphere, taken as one thin shell.</summary>
/// <param name="Obliquity">The slant path over the vertical one.</param>
public readonly record struct PiercePoint(double LatitudeDegrees, double LongitudeDegrees, double Obliquity);

public static class Ionosphere
{
    private const double EarthMetres = 6_371_000;
    private const double ShellMetres = EarthMetres + 350_000;

    /// <summary>What one TEC unit adds to the code and takes from the phase.</summary>
    public static double MetresPerTecu(double wavelengthMetres) => 40.3e16 * Math.Pow(wavelengthMetres / Physics.LightMetresPerSecond, 2);

    /// <param name="direction">A unit vector toward the satellite.</param>
    public static PiercePoint Pierce(Ecef station, Ecef direction)
    {
        // On a sphere through the station, so that the ellipsoid's flattening does not change the shell's height.
        Ecef ground = station * (EarthMetres / station.Length());
        double along = ground.Dot(direction);
        double chord = Math.Sqrt((along * along) + (ShellMetres * ShellMetres) - (EarthMetres * EarthMetres));
        Ecef point = ground + (direction * (chord - along));
        return new PiercePoint(
            double.RadiansToDegrees(Math.Asin(point.Z / ShellMetres)),
            double.RadiansToDegrees(Math.Atan2(point.Y, point.X)),
            ShellMetres / chord);
    }
}
