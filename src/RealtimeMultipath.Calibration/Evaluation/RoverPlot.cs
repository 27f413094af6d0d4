using System.Net;
using static System.FormattableString;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>A rover on each of the base's streams as one SVG document: its fixes, and its positions from above and in time.</summary>
public static class RoverPlot
{
    private const int Width = 1000;
    private const int RowHeight = 510;
    private const int Side = 300;
    private const int SeriesLeft = 440;
    private const int SeriesWidth = 540;
    private const int SeriesHeight = 84;

    // More would only cover each other.
    private const int MaxPoints = 3000;

    // By stream.
    private static readonly string[] Colours = ["#e08214", "#1a4f9c", "#1b9e77"];

    public static string Draw(BaselineEvaluation evaluation)
    {
        RoverEvaluation rover = evaluation.Rover ?? throw new ArgumentException("It has no rover.", nameof(evaluation));
        string[] notes =
        [
            .. rover.Notes.SelectMany(note => note.Replace(". ", ".\n").Split('\n')),
            .. evaluation.Days.Any(day => day.BuiltTheMap) ? ["Days that built the map are included, and flatter it."] : (string[])[],
        ];
        int top = 40 + (18 * notes.Length), height = top + (RowHeight * rover.Solutions.Count);
        string title =
            Text(Invariant($"Single-epoch positions of {evaluation.To} against {evaluation.From}, {evaluation.Kilometres:0.0} km"));
        IEnumerable<string> rows = rover.Solutions.Select((solution, row) =>
            $"""<g transform="translate(0 {top + (row * RowHeight)})">{Row(solution, rover.Shown(solution))}</g>""");
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{height}" viewBox="0 0 {Width} {height}" role="img"
             aria-label="{title}" font-family="sans-serif" font-size="13" fill="#222">
            <rect width="{Width}" height="{height}" fill="#fff"/><text x="20" y="26" font-size="17" font-weight="bold">{title}</text>
            {string.Concat(notes.Select((note, line) => $"""<text x="20" y="{48 + (18 * line)}">{Text(note)}</text>"""))}
            {string.Join('\n', rows)}
            </svg>

            """;
    }

    private static string Row(RoverSolution solution, StreamFigures[] streams)
    {
        string epochs = solution.SearchedEpochs > 0
            ? $"fixes of {solution.SearchedEpochs} epochs, positions of {solution.ComparedTimes.Length}"
            : $"{solution.ComparedTimes.Length} epochs";
        return Invariant($"""
            <text x="20" y="26" font-size="15"><tspan font-weight="bold">{Text(solution.Name)}</tspan>, {epochs}</text>
            {string.Concat(streams.Select(Summary))}
            <g transform="translate(0 70)">{Positions(solution.ComparedTimes, Array.FindAll(streams, one => one.Positions is not null))}</g>
            """);
    }

    /// <summary>A line for one stream, with a bar that is full when all epochs are fixed. The wrong ones are black.</summary>
    private static string Summary(StreamFigures stream, int line)
    {
        const int BarWidth = 200;
        string colour = Colours[(int)stream.Stream];
        string figures = "";
        if (stream is { Fixes: { } fixes, FirstFixes: { } first })
        {
            string wait = first.MedianSeconds is { } seconds ? $"{seconds} s" : $"over {FirstFixes.RestartMinutes} min";
            figures = Invariant($"""
                <rect x="160" y="-11" width="{BarWidth}" height="13" fill="#eee"/>
                <rect x="160" y="-11" width="{BarWidth * fixes.Right:0.#}" height="13" fill="{colour}"/>
                <rect x="{160 + (BarWidth * fixes.Right):0.#}" y="-11" width="{BarWidth * fixes.Wrong:0.#}" height="13" fill="#000"/>
                <text x="{SeriesLeft}">{fixes.Right:0.0 %} fixed rightly, {fixes.Wrong:0.0 %} wrongly; median time to a right first fix
                {wait}</text>
                """);
        }

        return $"""<g transform="translate(0 {52 + (20 * line)})"><text x="20" fill="{colour}">● {stream.Name}</text>{figures}</g>""";
    }

    private static string Positions(GpsTime[] times, StreamFigures[] streams)
    {
        int stride = (times.Length + MaxPoints - 1) / MaxPoints;
        int[] drawn = [.. Enumerable.Range(0, times.Length).Where(i => i % stride == 0)];
        Ecef[] Millimetres(Ecef[] positions)
        {
            Ecef mean = positions.Aggregate((sum, position) => sum + position) * (1.0 / positions.Length);
            return Array.ConvertAll(drawn, i => (positions[i] - mean) * 1000);
        }

        (string Colour, Ecef[] Mm)[] sides = Array.ConvertAll(streams, one => (Colours[(int)one.Stream], Millimetres(one.Positions!)));
        Ecef[] scatters = Array.ConvertAll(streams, one => one.ScatterMm!.Value);
        double horizontal = LimitOf(scatters.Max(mm => Math.Max(mm.X, mm.Y)));
        double vertical = LimitOf(scatters.Max(mm => mm.Z));
        string cloud = string.Concat(sides.Select(side =>
            Dots(side.Colour, side.Mm.Select(mm => (Place(mm.X / horizontal, Side), Place(-mm.Y / horizontal, Side))))));
        double[] lefts = Array.ConvertAll(drawn, i => SeriesWidth * ((times[i] - times[0]) / (times[^1] - times[0])));
        string Series(int place, string axis, double limit, Func<Ecef, double> of)
        {
            IEnumerable<string> figures = streams.Zip(scatters, (stream, mm) => Invariant($"{stream.Name} {of(mm):0.0}"));
            IEnumerable<string> dots = sides.Select(side =>
                Dots(side.Colour, lefts.Zip(side.Mm, (left, mm) => (left, Place(-of(mm) / limit, SeriesHeight)))));
            return Invariant($"""
                <g transform="translate({SeriesLeft} {66 + (place * (SeriesHeight + 24))})">
                <text y="-6">Scatter {axis}, in mm: {string.Join(", ", figures)}</text>
                {Frame(SeriesWidth, SeriesHeight, limit)}{string.Concat(dots)}</g>
                """);
        }

        return Invariant($"""
            <g transform="translate(60 66)"><text y="-6">From above, north up, in mm</text>{Frame(Side, Side, horizontal)}
            <path d="M{Side / 2} 0v{Side}" stroke="#bbb"/>{cloud}
            <text y="{Side + 16}">−{horizontal}</text><text x="{Side / 2}" y="{Side + 16}" text-anchor="middle">east</text>
            <text x="{Side}" y="{Side + 16}" text-anchor="end">{horizontal}</text></g>
            {Series(0, "east", horizontal, mm => mm.X)}
            {Series(1, "north", horizontal, mm => mm.Y)}
            {Series(2, "up", vertical, mm => mm.Z)}
            <text x="{SeriesLeft}" y="382">{times[0].Calendar:yyyy-MM-dd HH:mm} GPS time</text>
            <text x="{SeriesLeft + SeriesWidth}" y="382" text-anchor="end">{times[^1].Calendar:yyyy-MM-dd HH:mm}</text>
            """);
    }

    private static string Frame(int width, int height, double limit) => Invariant($"""
        <rect width="{width}" height="{height}" fill="none" stroke="#888"/><path d="M0 {height / 2}h{width}" stroke="#bbb"/>
        <g text-anchor="end"><text x="-5" y="10">{limit}</text><text x="-5" y="{height}">−{limit}</text></g>
        """);

    private static string Dots(string colour, IEnumerable<(double X, double Y)> places) =>
        $"""<path stroke="{colour}" stroke-width="2" stroke-linecap="round" stroke-opacity=".7" d="{string.Concat(
            places.Select(place => Invariant($"M{place.X:0.#} {place.Y:0.#}h0")))}"/>""";

    // What lies beyond the frame is drawn on its edge.
    private static double Place(double fraction, int size) => size * (Math.Clamp(fraction, -1, 1) + 1) / 2;

    private static double LimitOf(double scatterMm) =>
        ((double[])[2, 5, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300]).FirstOrDefault(round => round >= 3.5 * scatterMm, 500);

    private static string Text(string text) => WebUtility.HtmlEncode(text);
}
