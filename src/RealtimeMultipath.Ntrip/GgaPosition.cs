using System.Globalization;

namespace RealtimeMultipath.Ntrip;

/// <summary>The position that a client reports to a caster. A VRS or nearest-station mount sends nothing without one.</summary>
public readonly record struct GgaPosition(double LatitudeDegrees, double LongitudeDegrees, double HeightMetres)
{
    /// <summary>An NMEA GGA line. Casters ignore one without a fix or without satellites.</summary>
    internal string Sentence(DateTimeOffset now)
    {
        string place = $"{Angle(LatitudeDegrees, "00", "NS")},{Angle(LongitudeDegrees, "000", "EW")}";
        string body = FormattableString.Invariant($"GPGGA,{now.UtcDateTime:HHmmss.ff},{place},1,12,1.0,{HeightMetres:0.000},M,0.000,M,,");
        return string.Create(CultureInfo.InvariantCulture, $"${body}*{Checksum(body):X2}");
    }

    /// <summary>
    /// Takes any talker and any count of satellites, as RTKLIB sends none. A checksum is not needed, but one that is there must fit.
    /// </summary>
    /// <returns>Null for another sentence, or one without a fix.</returns>
    internal static GgaPosition? Parse(string line)
    {
        string[] parts = line[(line.IndexOf('$', StringComparison.Ordinal) + 1)..].Trim().Split('*');
        bool intact = parts is [_] or [_, ""]
            || (int.TryParse(parts[1], NumberStyles.HexNumber, CultureInfo.InvariantCulture, out int sum) && sum == Checksum(parts[0]));
        return
            intact
            && parts[0].Split(',')
                is [[_, _, 'G', 'G', 'A'], _, string north, "N" or "S", string east, "E" or "W", [>= '1' and <= '9'], ..] fields
            && Degrees(north) is <= 90 and double latitude
            && Degrees(east) is <= 180 and double longitude
            && latitude + longitude > 0
            ? new GgaPosition(
                fields[3] == "S" ? -latitude : latitude,
                fields[5] == "W" ? -longitude : longitude,
                WireText.Number(fields.ElementAtOrDefault(9)) ?? 0)
            : null;
    }

    private static int Checksum(string body) => body.Aggregate(0, (sum, c) => sum ^ c);

    // Rovers that round to two decimals can send 60 minutes.
    private static double? Degrees(string text) =>
        WireText.Number(text) is >= 0 and double value && value % 100 <= 60 ? Math.Floor(value / 100) + (value % 100 / 60) : null;

    // Rounded first, so that minutes never read 60.
    private static string Angle(double degrees, string degreeFormat, string hemispheres)
    {
        (long whole, long microMinutes) = Math.DivRem((long)Math.Round(Math.Abs(degrees) * 60e6), 60_000_000);
        return whole.ToString(degreeFormat, CultureInfo.InvariantCulture)
            + FormattableString.Invariant($"{microMinutes / 1e6:00.000000},{hemispheres[degrees < 0 ? 1 : 0]}");
    }
}
