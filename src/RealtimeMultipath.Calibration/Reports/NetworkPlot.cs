using System.Net;
using RealtimeMultipath.Calibration.Detection;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>The stations and the baselines that were solved, north up.</summary>
internal static class NetworkPlot
{
    private const double Size = 480;
    private const double Margin = 60;

    public static string Draw(Survey survey)
    {
        Horizon centre = new(survey.Stations[0].Position);
        (double East, double North) Local(StationSurvey station) =>
            (
                (station.Position - centre.Position).Dot(centre.ToEcef(1, 0, 0)),
                (station.Position - centre.Position).Dot(centre.ToEcef(0, 1, 0)));
        (double East, double North)[] all = [.. survey.Stations.Select(Local)];
        (double west, double east, double south, double north) = (
            all.Min(p => p.East),
            all.Max(p => p.East),
            all.Min(p => p.North),
            all.Max(p => p.North));
        double scale = (Size - (2 * Margin)) / Math.Max(1, Math.Max(east - west, north - south));
        (double X, double Y) Place(string name) =>
            (
                Math.Round((Size / 2) + ((Local(survey[name]).East - ((west + east) / 2)) * scale)),
                Math.Round((Size / 2) - ((Local(survey[name]).North - ((south + north) / 2)) * scale)));

        IEnumerable<string> lines = survey.Baselines.Select(line => (From: Place(line.From), To: Place(line.To)))
            .Select(line => $"""<path d="M{line.From.X} {line.From.Y}L{line.To.X} {line.To.Y}" stroke="#999"/>""");
        IEnumerable<string> stations = survey.Stations.Select(station => Mark(Place(station.Name), station.Detection.Class, station.Name));
        IEnumerable<string> legend = Enum.GetValues<StationClass>()
            .Select(kind => Mark((150 + (90 * (int)kind), Size + 12), kind, JsonReport.NameOf(kind)));
        return $"""
            <svg viewBox="0 0 {Size} {Size + 30}" role="img" aria-label="The network" font-size="14" text-anchor="middle">
            <rect width="100%" height="100%" fill="#fff"/>{string.Concat([.. lines, .. stations, .. legend])}</svg>
            """;
    }

    // The classes differ in size as well as in colour.
    private static string Mark((double X, double Y) at, StationClass kind, string label)
    {
        (int radius, string colour) = kind switch
        {
            StationClass.Severe => (10, "#b2182b"),
            StationClass.Some => (7, "#f4a582"),
            _ => (4, "#fff"),
        };
        string text = WebUtility.HtmlEncode(label);
        return $"""<circle cx="{at.X}" cy="{at.Y}" r="{radius}" fill="{colour}" stroke="#222"/>"""
            + $"""<text x="{at.X}" y="{at.Y - 15}" fill="#222" stroke="#fff" stroke-width="4" paint-order="stroke">{text}</text>""";
    }
}
