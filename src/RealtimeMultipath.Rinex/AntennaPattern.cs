using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

/// <summary>A receiver antenna's phase centre on one carrier, in millimetres.</summary>
/// <param name="Rows">Variations by zenith distance: one row, or a row for each azimuth from 0° to 360°.</param>
public sealed record AntennaPattern(
    double North,
    double East,
    double Up,
    double FirstZenithDegrees,
    double ZenithStepDegrees,
    double[][] Rows)
{
    /// <summary>How much longer the antenna makes a range than the one to its reference point.</summary>
    public double ExtraMetres(LookAngle look)
    {
        (double sinAzimuth, double cosAzimuth) = Math.SinCos(double.DegreesToRadians(look.AzimuthDegrees));
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(look.ElevationDegrees));
        double zenith = (90 - look.ElevationDegrees - FirstZenithDegrees) / ZenithStepDegrees;
        double row = look.AzimuthDegrees / 360 * (Rows.Length - 1);
        double variation = double.Lerp(
            Along(Rows[(int)row], zenith),
            Along(Rows[Math.Min((int)row + 1, Rows.Length - 1)], zenith),
            row % 1);
        return (variation - (cos * ((North * cosAzimuth) + (East * sinAzimuth))) - (Up * sin)) / 1000;
    }

    private static double Along(double[] values, double place)
    {
        place = Math.Clamp(place, 0, values.Length - 1);
        return double.Lerp(values[(int)place], values[Math.Min((int)place + 1, values.Length - 1)], place % 1);
    }
}
