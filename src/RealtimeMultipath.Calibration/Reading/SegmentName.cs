using System.Globalization;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>The name of a file that the service has recorded, as in DESS@2024-05-06T000000.rtcm: see docs/data-directory.md.</summary>
/// <param name="Start">Its first epoch, to the second.</param>
public sealed partial record SegmentName(string Station, GpsTime Start)
{
    private const string TimeFormat = "yyyy-MM-dd'T'HHmmss";

    /// <summary>The name under which a mount's data is stored and calibrated.</summary>
    public static string StationOf(string mount) => Source.NameFrom(mount);

    public static SegmentName? Parse(string path) =>
        Pattern().Match(Path.GetFileName(path)) is { Success: true } match
        && DateTime.TryParseExact(match.Groups[2].Value, TimeFormat, CultureInfo.InvariantCulture, default, out DateTime start)
        && start.Year is > 1980 and < 2200
            ? new SegmentName(match.Groups[1].Value, GpsTime.FromCalendar(start))
            : null;

    /// <summary>Without an extension.</summary>
    public override string ToString() => $"{Station}@{Start.Calendar.ToString(TimeFormat, CultureInfo.InvariantCulture)}";

    [GeneratedRegex(@"^([A-Z0-9_-]+)@([0-9-]{10}T[0-9]{6})[-.]")]
    private static partial Regex Pattern();
}
