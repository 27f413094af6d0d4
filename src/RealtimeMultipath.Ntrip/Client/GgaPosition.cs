using System.Globalization;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>The position that we report to a caster. A VRS or nearest-station mount sends nothing without one.</summary>
public readonly record struct GgaPosition(double LatitudeDegrees, double LongitudeDegrees, double HeightMetres)
{
    /// <summary>An NMEA GGA line. Casters ignore one without a fix or without satellites.</summary>
    internal string Sentence(DateTimeOffset now)
    {
        string body = string.Create(
            CultureInfo.InvariantCulture,
            $"GPGGA,{now.UtcDateTime:HHmmss.ff},{Angle(LatitudeDegrees, "00", "NS")},{Angle(LongitudeDegrees, "000", "EW")},1,12,1.0,{HeightMetres:0.000},M,0.000,M,,"
        );
        return string.Create(CultureInfo.InvariantCulture, $"${body}*{body.Aggregate(0, (sum, c) => sum ^ c):X2}");
    }

    // Rounded first, so that minutes never read 60.
    private static string Angle(double degrees, string degreeFormat, string hemispheres)
    {
        (long whole, long microMinutes) = Math.DivRem((long)Math.Round(Math.Abs(degrees) * 60e6), 60_000_000);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{whole.ToString(degreeFormat, CultureInfo.InvariantCulture)}{microMinutes / 1e6:00.000000},{hemispheres[degrees < 0 ? 1 : 0]}"
        );
    }
}
