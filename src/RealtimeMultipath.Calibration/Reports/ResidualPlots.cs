using System.Text;
using RealtimeMultipath.Calibration.Outcomes;
using static System.FormattableString;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>Held-out residuals without a map and with it, as SVG.</summary>
internal static class ResidualPlots
{
    // Small enough that the lettering stays legible on a phone.
    private const int Width = 420;
    private const int Height = 280;
    private const int Left = 48;
    private const int Right = Width - 18;
    private const int Top = 56;
    private const int Bottom = Height - 42;

    // They differ in lightness too, for those who cannot tell the hues apart.
    private const string BeforeColour = "#e08214";
    private const string AfterColour = "#1a4f9c";

    private const int TickSeconds = 1800;

    /// <summary>The scatter in each band of elevations.</summary>
    public static string ByElevation(HeldOutResiduals residuals)
    {
        ScatterAtElevation[] bands = residuals.ByElevation;
        double limitMm = RoundLimit(bands.Select(band => Math.Max(band.Scatter.BeforeMm, band.Scatter.AfterMm)).DefaultIfEmpty().Max());
        Axis across = new(0, 90, "Elevation", [.. Enumerable.Range(0, 4).Select(step => new Tick(30 * step, $"{30 * step}°"))]);
        Axis up = MillimetresAxis(0, limitMm, "Scatter, mm");
        return Draw(
            $"{residuals.Signal}: scatter by elevation",
            across,
            up,
            before: new Curve([.. bands.Select(band => new Point(band.ElevationDegrees, band.Scatter.BeforeMm))], HasDots: true),
            after: new Curve([.. bands.Select(band => new Point(band.ElevationDegrees, band.Scatter.AfterMm))], HasDots: true));
    }

    /// <summary>One satellite's residuals in time.</summary>
    public static string InTime(string signal, ResidualStretch stretch)
    {
        Residual[] residuals = stretch.Residuals;
        int first = residuals[0].SecondOfDay;
        int last = residuals[^1].SecondOfDay;
        IEnumerable<Tick> ticks = Enumerable.Range(0, (Day.Seconds / TickSeconds) + 1)
            .Select(step => step * TickSeconds)
            .Where(second => second >= first && second <= last)
            .Select(second => new Tick(second, Invariant($"{second / 3600:00}:{second / 60 % 60:00}")));
        double limitMm = RoundLimit(residuals.Max(one => Math.Max(Math.Abs(one.BeforeMm), Math.Abs(one.AfterMm))));
        return Draw(
            $"{signal}: residuals of {stretch.Satellite}",
            new Axis(first, last, $"GPS time on {stretch.Date.Text()}", [.. ticks]),
            MillimetresAxis(-limitMm, limitMm, "Residual, mm"),
            before: new Curve([.. residuals.Select(one => new Point(one.SecondOfDay, one.BeforeMm))], HasDots: false),
            after: new Curve([.. residuals.Select(one => new Point(one.SecondOfDay, one.AfterMm))], HasDots: false));
    }

    private static double RoundLimit(double millimetres)
    {
        double[] limits = [2, 4, 6, 8, 10, 12, 16, 20, 30, 40, 60, 80, 100, 140];
        return limits.FirstOrDefault(limit => limit >= millimetres, 100 * Math.Ceiling(millimetres / 100));
    }

    private static Axis MillimetresAxis(double low, double high, string label)
    {
        IEnumerable<double> values = Enumerable.Range(0, 5).Select(step => double.Lerp(low, high, step / 4.0));
        return new Axis(low, high, label, [.. values.Select(value => new Tick(value, Invariant($"{value:0.#}")))]);
    }

    private static string Draw(string title, Axis across, Axis up, Curve before, Curve after)
    {
        StringBuilder marks = new();
        foreach (Tick tick in up.Ticks)
        {
            double y = up.Place(tick.Value, Bottom, Top);
            marks.Append(Invariant($"""<path d="M{Left} {y}H{Right}" stroke="#ddd"/>"""));
            marks.Append(Invariant($"""<text x="{Left - 5}" y="{y + 4:0.#}" text-anchor="end">{tick.Label}</text>"""));
        }

        foreach (Tick tick in across.Ticks)
        {
            marks.Append(Invariant($"""<text x="{across.Place(tick.Value, Left, Right)}" y="{Bottom + 17}">{tick.Label}</text>"""));
        }

        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{Height}" viewBox="0 0 {Width} {Height}" role="img"
             aria-label="{title}, without the map and with it" font-family="sans-serif" font-size="13" text-anchor="middle" fill="#222">
            <rect width="{Width}" height="{Height}" fill="#fff"/>
            <text x="{Width / 2}" y="20" font-size="15" font-weight="bold">{title}</text>
            {Key(95, BeforeColour, "without the map")}{Key(245, AfterColour, "with the map")}
            <text x="{(Left + Right) / 2}" y="{Height - 6}">{across.Label}</text>
            <text transform="translate(13 {(Top + Bottom) / 2}) rotate(-90)">{up.Label}</text>
            {marks}
            {Line(before, across, up, BeforeColour)}
            {Line(after, across, up, AfterColour)}
            </svg>
            """;
    }

    private static string Key(int x, string colour, string label) =>
        $"""<path d="M{x} 37h20" stroke="{colour}" stroke-width="3"/><text x="{x + 25}" y="41" text-anchor="start">{label}</text>""";

    private static string Line(Curve curve, Axis across, Axis up, string colour)
    {
        Point[] places = Array.ConvertAll(curve.Points, one => new Point(across.Place(one.X, Left, Right), up.Place(one.Y, Bottom, Top)));
        string points = string.Join(' ', places.Select(place => Invariant($"{place.X},{place.Y}")));
        string line = $"""<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.4" stroke-linejoin="round"/>""";
        IEnumerable<string> dots = places.Select(place => Invariant($"""<circle cx="{place.X}" cy="{place.Y}" r="3" fill="{colour}"/>"""));
        return curve.HasDots ? line + string.Concat(dots) : line;
    }

    private readonly record struct Point(double X, double Y);

    private readonly record struct Tick(double Value, string Label);

    private sealed record Curve(Point[] Points, bool HasDots);

    private sealed record Axis(double Low, double High, string Label, Tick[] Ticks)
    {
        public double Place(double value, int ofLow, int ofHigh) => Math.Round(double.Lerp(ofLow, ofHigh, (value - Low) / (High - Low)), 1);
    }
}
