using System.Globalization;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>When the user says that a recording starts.</summary>
/// <param name="Middle">The middle of the day or hour that was named, or the very minute.</param>
public readonly record struct StartDate(GpsTime Middle, bool HasHour)
{
    public const string Syntax = "YYYY-MM-DD or YYYY-MM-DDTHH:MM";

    private static readonly string[] TimeFormats = ["yyyy-M-d'T'HH", "yyyy-M-d'T'H:mm", "yyyy-M-d'T'H:mm:ss"];

    public static bool TryParse(string text, out StartDate date)
    {
        text = text.Trim().ToUpperInvariant().TrimEnd('Z').Replace(' ', 'T');
        bool hasHour = DateTime.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime start);
        if ((!hasHour && !DateTime.TryParseExact(text, "yyyy-M-d", CultureInfo.InvariantCulture, DateTimeStyles.None, out start))
            || start.Year is < 1981 or > 2200)
        {
            date = default;
            return false;
        }

        // A full hour names the hour in which the recording starts, however late in it.
        date = new StartDate(GpsTime.FromCalendar(start.AddMinutes(!hasHour ? 720 : start.Minute == 0 ? 30 : 0)), hasHour);
        return true;
    }
}
