namespace RealtimeMultipath.Gnss;

/// <summary>A position on the WGS 84 ellipsoid.</summary>
public readonly record struct Geodetic(double LatitudeDegrees, double LongitudeDegrees, double HeightMetres)
{
    private const double SemiMajorMetres = 6_378_137;
    private const double Flattening = 1 / 298.257223563;
    private const double EccentricitySquared = Flattening * (2 - Flattening);

    /// <summary>Bowring's closed form, good to well under a millimetre near the surface.</summary>
    public static Geodetic From(Ecef position)
    {
        const double SemiMinorMetres = SemiMajorMetres * (1 - Flattening);
        double fromAxis = double.Hypot(position.X, position.Y);
        (double sinU, double cosU) = Math.SinCos(Math.Atan2(position.Z * SemiMajorMetres, fromAxis * SemiMinorMetres));
        double latitude = Math.Atan2(
            position.Z + (EccentricitySquared / (1 - EccentricitySquared) * SemiMinorMetres * sinU * sinU * sinU),
            fromAxis - (EccentricitySquared * SemiMajorMetres * cosU * cosU * cosU));
        (double sin, double cos) = Math.SinCos(latitude);
        double height = (fromAxis * cos) + (position.Z * sin) - (SemiMajorMetres * Math.Sqrt(1 - (EccentricitySquared * sin * sin)));
        return new Geodetic(double.RadiansToDegrees(latitude), double.RadiansToDegrees(Math.Atan2(position.Y, position.X)), height);
    }

    public Ecef ToEcef()
    {
        (double sinLat, double cosLat) = Math.SinCos(double.DegreesToRadians(LatitudeDegrees));
        (double sinLon, double cosLon) = Math.SinCos(double.DegreesToRadians(LongitudeDegrees));
        double normal = SemiMajorMetres / Math.Sqrt(1 - (EccentricitySquared * sinLat * sinLat));
        double fromAxis = (normal + HeightMetres) * cosLat;
        return new Ecef(fromAxis * cosLon, fromAxis * sinLon, ((normal * (1 - EccentricitySquared)) + HeightMetres) * sinLat);
    }
}
