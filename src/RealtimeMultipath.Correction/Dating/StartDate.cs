using System.Globalization;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>When the user says that a recording starts.</summary>
/// <param name="Middle">The middle of the day or hour that was named, or the very minute.</param>
public readonly partial record struct StartDate(GpsTime Middle, bool HasHour)
{
    public const string Syntax = "YYYY-MM-DD or YYYY-MM-DDTHH:MM";

    // Only forms that start with the year, which no country reads in two ways.
    private static readonly string[] DayFormats = ["yyyy-M-d", "yyyy'/'M'/'d", "yyyy'.'M'.'d", "yyyyMMdd"];
    private static readonly string[] TimeFormats =
        [.. DayFormats.SelectMany(_ => (string[])["HH", "HHmm", "H:mm", "H:mm:ss"], (day, time) => $"{day}'T'{time}")];

    public static bool TryParse(string text, out StartDate date)
    {
        text = DayOfYear().Replace(text.Trim().ToUpperInvariant().TrimEnd('Z').Replace(' ', 'T'), AsCalendarDay);
        bool hasHour = DateTime.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime start);
        bool isRead = hasHour || DateTime.TryParseExact(text, DayFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out start);
        if (!isRead || start.Year is < 1981 or > 2200)
        {
            date = default;
            return false;
        }

        date = new StartDate(GpsTime.FromCalendar(MiddleOf(start, hasHour)), hasHour);
        return true;
    }

    private static DateTime MiddleOf(DateTime start, bool hasHour)
    {
        if (!hasHour)
        {
            return start.AddHours(12);
        }

        // A full hour names the hour in which the recording starts, however late in it.
        return start.Minute == 0 ? start.AddMinutes(30) : start;
    }

    private static string AsCalendarDay(Match match)
    {
        int Number(int group) => int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
        DateTime day = new DateTime(Number(1), 1, 1).AddDays(Number(2) - 1);
        return day.Year == Number(1) ? day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture) : match.Value;
    }

    [GeneratedRegex("^([12][0-9]{3})[-/.:]?([0-9]{3})(?=T|$)")]
    private static partial Regex DayOfYear();
}
