namespace RealtimeMultipath.Calibration.Signals;

internal static class Ambiguities
{
    /// <summary>GLONASS satellites differ in wavelength, and between makes of receiver their ambiguities are no integers.</summary>
    public static bool HasIntegers(this GnssSystem system) => system != GnssSystem.Glonass;
}
