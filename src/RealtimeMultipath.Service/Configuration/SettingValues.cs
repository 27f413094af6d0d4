using System.Globalization;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Values that flags and configuration keys share. A <see cref="FormatException"/> says what is wrong.</summary>
public static class SettingValues
{
    public static HostPort ParseListener(string text) => HostPort.TryParse(text, null, out HostPort address)
        ? address
        : throw new FormatException($"'{text}' is not HOST:PORT. Write 127.0.0.1:2101 for this machine alone, or 0.0.0.0:2101 for all.");

    public static string ParseMount(string text) =>
        MountPoint.IsValidName(text) ? text : throw new FormatException($"'{text}' cannot name a mount. Use {MountPoint.NameRule}.");

    public static StartDate ParseDate(string text) =>
        StartDate.TryParse(text, out StartDate date)
            ? date
            : throw new FormatException($"'{text}' is not a date. Write {StartDate.Syntax}.");

    public static Ecef ParsePosition(string text) =>
        Array.ConvertAll(
            text.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries),
            part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN)
            is [double x, double y, double z]
        && new Ecef(x, y, z).IsOnEarth()
            ? new Ecef(x, y, z)
            : throw new FormatException(
                $"'{text}' is not a position on Earth. Give X,Y,Z in metres (ECEF), such as 3855192.8,836041.8,4995249.8.");
}
