namespace RealtimeMultipath.Gnss;

public static class Physics
{
    public const double LightMetresPerSecond = 299_792_458;
    public const double LightMillisecondMetres = LightMetresPerSecond / 1000;
    public const double EarthRadiansPerSecond = 7.2921151467e-5;
}
