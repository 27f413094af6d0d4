namespace RealtimeMultipath.Gnss;

public static class Physics
{
    public const double LightMetresPerSecond = 299_792_458;
    public const double LightMillisecondMetres = LightMetresPerSecond / 1000;
    public const double EarthRadiansPerSecond = 7.2921151467e-5;

    /// <summary>BeiDou defines its orbits with a rounded rate.</summary>
    public static double EarthRadiansPerSecondOf(GnssSystem system) => system == GnssSystem.BeiDou ? 7.292115e-5 : EarthRadiansPerSecond;

    /// <summary>The Earth's GM with which a system defines its Kepler orbits, in m³/s².</summary>
    public static double GravityOf(GnssSystem system) =>
        system is GnssSystem.BeiDou or GnssSystem.Galileo or GnssSystem.Glonass ? 3.986004418e14 : 3.986005e14;
}
