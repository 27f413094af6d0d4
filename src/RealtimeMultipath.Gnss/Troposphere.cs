namespace RealtimeMultipath.Gnss;

internal static class Troposphere
{
    /// <summary>Saastamoinen's zenith delay in the standard atmosphere, at 60 % humidity.</summary>
    public static double ZenithMetres(Geodetic site)
    {
        double height = Math.Clamp(site.HeightMetres, -500, 9000);
        double celsius = 15 - (0.0065 * height);
        double hectopascals = 1013.25 * Math.Pow((celsius + 273.15) / 288.15, 5.256);
        double vapour = 0.6 * 6.112 * Math.Exp(17.62 * celsius / (243.12 + celsius));
        return 0.002277 * (hectopascals + (((1255 / (celsius + 273.15)) + 0.05) * vapour));
    }

    /// <summary>How far two stations' zenith delays may differ beyond that: a part in a million of their distance, up to 10 cm.</summary>
    public static double DifferenceSigmaMetres(double distanceMetres) => Math.Min(0.1, 0.0005 + (1e-6 * distanceMetres));

    /// <summary>Black and Eisner's slant delay over zenith delay.</summary>
    public static double Mapping(double sinElevation) => 1.001 / Math.Sqrt(0.002001 + (sinElevation * sinElevation));
}
