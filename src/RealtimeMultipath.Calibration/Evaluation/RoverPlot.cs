using System.Net;
using static System.FormattableString;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>A rover's single-epoch positions as one SVG document: from above, and each axis in time, raw against corrected.</summary>
public static class RoverPlot
{
    private const int Width = 1000;
    private const int RowHeight = 430;
    private const int Side = 300;
    private const int SeriesLeft = 440;
    private const int SeriesWidth = 540;
    private const int SeriesHeight = 84;

    // More would only cover each other.
    private const int MaxPoints = 3000;

    private const string Raw = "#e08214";
    private const string Corrected = "#1a4f9c";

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
            $"""<g transform="translate(0 {top + (row * RowHeight)})">{Row(solution)}</g>""");
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{height}" viewBox="0 0 {Width} {height}" role="img"
             aria-label="{title}" font-family="sans-serif" font-size="13" fill="#222">
            <rect width="{Width}" height="{height}" fill="#fff"/><text x="20" y="26" font-size="17" font-weight="bold">{title}</text>
            <text x="980" y="26" text-anchor="end"><tspan fill="{Raw}">● uncorrected</tspan>
            <tspan fill="{Corrected}">● corrected</tspan></text>
            {string.Concat(notes.Select((note, line) => $"""<text x="20" y="{48 + (18 * line)}">{Text(note)}</text>"""))}
            {string.Join('\n', rows)}
            </svg>

            """;
    }

    private static string Row(RoverSolution solution)
    {
        int stride = (solution.Epochs + MaxPoints - 1) / MaxPoints;
        RoverPoint[] points = [.. solution.Positioned.Where((_, i) => i % stride == 0)];
        Ecef[] Millimetres(Func<RoverPoint, Ecef?> position)
        {
            Ecef mean = points.Aggregate(default(Ecef), (sum, point) => sum + position(point)!.Value) * (1.0 / points.Length);
            return Array.ConvertAll(points, point => (position(point)!.Value - mean) * 1000);
        }

        (string Colour, Ecef[] Mm)[] sides =
            [(Raw, Millimetres(point => point.Raw.Position)), (Corrected, Millimetres(point => point.Corrected.Position))];
        double horizontal = LimitOf(solution.Axes[0], solution.Axes[1]), vertical = LimitOf(solution.Axes[2]);
        string cloud = string.Concat(sides.Select(side =>
            Dots(side.Colour, side.Mm.Select(mm => (Place(mm.X / horizontal, Side), Place(-mm.Y / horizontal, Side))))));
        double[] hours =
            Array.ConvertAll(points, point => (24.0 * (point.Date.DayNumber - points[0].Date.DayNumber)) + (point.Second / 3600.0));
        string Series(int axis, double limit, Func<Ecef, double> of) => Invariant($"""
            <g transform="translate({SeriesLeft} {66 + (axis * (SeriesHeight + 24))})">
            <text y="-6">{Change(solution.Axes[axis])}</text>
            {Frame(SeriesWidth, SeriesHeight, limit)}{string.Concat(sides.Select(side => Dots(side.Colour, side.Mm.Select((mm, i) =>
                (SeriesWidth * (hours[i] - hours[0]) / (hours[^1] - hours[0]), Place(-of(mm) / limit, SeriesHeight))))))}</g>
            """);
        string fixes = solution.Fixes is var (before, after)
            ? Invariant($" Fixed rightly: {before.Right:0.0 %} → {after.Right:0.0 %}.")
                + Invariant($" Wrongly: {before.Wrong:0.0 %} → {after.Wrong:0.0 %}.")
            : "";
        return Invariant($"""
            <text x="20" y="26" font-size="15"><tspan font-weight="bold">{Text(solution.Name)}</tspan>,
            {solution.Epochs} epochs.{fixes}</text>
            <g transform="translate(60 66)"><text y="-6">From above, north up, in mm</text>{Frame(Side, Side, horizontal)}
            <path d="M{Side / 2} 0v{Side}" stroke="#bbb"/>{cloud}
            <text y="{Side + 16}">−{horizontal}</text><text x="{Side / 2}" y="{Side + 16}" text-anchor="middle">east</text>
            <text x="{Side}" y="{Side + 16}" text-anchor="end">{horizontal}</text></g>
            {Series(0, horizontal, mm => mm.X)}{Series(1, horizontal, mm => mm.Y)}{Series(2, vertical, mm => mm.Z)}
            <text x="{SeriesLeft}" y="382">{TimeOf(points[0])} GPS time</text>
            <text x="{SeriesLeft + SeriesWidth}" y="382" text-anchor="end">{TimeOf(points[^1])}</text>
            """);
    }

    private static string Change(SignalScatter axis) =>
        Invariant($"{axis.Name}: {axis.BeforeMm:0.0} → {axis.AfterMm:0.0} mm ({axis.ChangePercent:+0;−0;0} %)");

    private static string Frame(int width, int height, double limit) => Invariant($"""
        <rect width="{width}" height="{height}" fill="none" stroke="#888"/><path d="M0 {height / 2}h{width}" stroke="#bbb"/>
        <g text-anchor="end"><text x="-5" y="10">{limit}</text><text x="-5" y="{height}">−{limit}</text></g>
        """);

    private static string Dots(string colour, IEnumerable<(double X, double Y)> places) =>
        $"""<path stroke="{colour}" stroke-width="2" stroke-linecap="round" stroke-opacity=".7" d="{string.Concat(
            places.Select(place => Invariant($"M{place.X:0.#} {place.Y:0.#}h0")))}"/>""";

    // What lies beyond the frame is drawn on its edge.
    private static double Place(double fraction, int size) => size * (Math.Clamp(fraction, -1, 1) + 1) / 2;

    private static double LimitOf(params SignalScatter[] axes) => ((double[])[2, 5, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300])
        .FirstOrDefault(round => round >= 3.5 * axes.Max(axis => Math.Max(axis.BeforeMm, axis.AfterMm)), 500);

    private static string TimeOf(RoverPoint point) => $"{point.Date.Text()} {point.Second / 3600:00}:{point.Second / 60 % 60:00}";

    private static string Text(string text) => WebUtility.HtmlEncode(text);
}
