using System.Text;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Ranking;
using static System.FormattableString;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>The stations and the baselines that were solved, north up. A station's disc grows with its multipath.</summary>
internal static class NetworkPlot
{
    private const double SmallestSize = 480;
    private const double Margin = 60;

    // Room for a nine-character name between the stations of an even network.
    private const double PixelsPerStation = 115;

    private const double PixelsPerMillimetre = 4;
    private const double LargestRadius = 18;

    public static string Draw(Survey survey, NetworkRanking ranking)
    {
        double size = Math.Round(Math.Max(SmallestSize, PixelsPerStation * Math.Sqrt(survey.Stations.Count)));
        Dictionary<string, Point> places = PlacesOf(survey, size);
        StringBuilder marks = new();
        foreach (BaselineSummary line in survey.Baselines)
        {
            Point from = places[line.From];
            Point to = places[line.To];
            marks.Append(Invariant($"""<path d="M{from.X} {from.Y}L{to.X} {to.Y}" stroke="#999"/>"""));
        }

        foreach ((string name, Point place) in places)
        {
            marks.Append(Mark(place, ranking.Find(name)?.Multipath?.Millimetres, name));
        }

        double?[] samplesMm = [1, 2, 3, null];
        foreach ((int column, double? millimetres) in samplesMm.Index())
        {
            Point place = new((size / 2) + (80 * (column - 1.5)), size + 20);
            marks.Append(Mark(place, millimetres, millimetres is null ? RankingText.NotTested : Invariant($"{millimetres} mm")));
        }

        return Invariant($"""
            <svg viewBox="0 0 {size} {size + 40}" style="max-width: {size}px" role="img" aria-label="The network" font-size="14"
             text-anchor="middle"><rect width="100%" height="100%" fill="#fff"/>{marks}</svg>
            """);
    }

    private static Dictionary<string, Point> PlacesOf(Survey survey, double size)
    {
        Horizon origin = new(survey.Stations[0].Position);
        Point MetresOf(StationSurvey station)
        {
            Ecef offset = station.Position - origin.Position;
            return new Point(offset.Dot(origin.ToEcef(1, 0, 0)), offset.Dot(origin.ToEcef(0, 1, 0)));
        }

        Dictionary<string, Point> metres = survey.Stations.ToDictionary(station => station.Name, MetresOf);
        double west = metres.Values.Min(place => place.X);
        double east = metres.Values.Max(place => place.X);
        double south = metres.Values.Min(place => place.Y);
        double north = metres.Values.Max(place => place.Y);
        double pixelsPerMetre = (size - (2 * Margin)) / Math.Max(1, Math.Max(east - west, north - south));
        Point PixelsOf(Point place) => new(
            Math.Round((size / 2) + ((place.X - ((west + east) / 2)) * pixelsPerMetre)),
            Math.Round((size / 2) - ((place.Y - ((south + north) / 2)) * pixelsPerMetre)));
        return metres.ToDictionary(station => station.Key, station => PixelsOf(station.Value));
    }

    // A station that was not tested is a cross, which cannot be taken for a small disc.
    private static string Mark(Point at, double? multipathMm, string label)
    {
        double radius = Math.Round(Math.Clamp(PixelsPerMillimetre * (multipathMm ?? 1), 2, LargestRadius), 1);
        string shape = multipathMm is null
            ? Invariant($"""<path d="M{at.X - 5} {at.Y - 5}l10 10m0 -10l-10 10" stroke="#222" stroke-width="2"/>""")
            : Invariant($"""<circle cx="{at.X}" cy="{at.Y}" r="{radius}" fill="#e08214" stroke="#222"/>""");
        const string Lettering = """fill="#222" stroke="#fff" stroke-width="4" paint-order="stroke" """;
        return shape + Invariant($"""<text {Lettering}x="{at.X}" y="{at.Y - radius - 6:0.#}">{Html.Text(label)}</text>""");
    }

    private readonly record struct Point(double X, double Y);
}
