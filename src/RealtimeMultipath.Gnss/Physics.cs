namespace RealtimeMultipath.Gnss;

public static class Physics
{
    public const double LightMetresPerSecond = 299_792_458;
    public const double LightMillisecondMetres = LightMetresPerSecond / 1000;
    public const double EarthRadiansPerSecond = 7.2921151467e-5;

    /// <summary>BeiDou defines its orbits with a rounded rate.</summary>
    public static double EarthRadiansPerSecondOf(GnssSystem system) => system == GnssSystem.BeiDou ? 7.292115e-5 : EarthRadiansPerSecond;
}
