using System.Net;
using System.Text;
using RealtimeMultipath.Cli.Bench.Measuring;
using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Cli.Bench.Reports;

/// <summary>The relays that carried one load.</summary>
internal sealed record PlotPanel(string Title, IReadOnlyList<Series> Series);

/// <summary>
/// Latency against percentile, with a panel for each load. Latency has a logarithmic scale. The percentiles are spread by their
/// log-odds, which gives the tail as much room as the middle.
/// </summary>
internal sealed class LatencyPlot
{
    private const int Width = 720;
    private const int PanelHeight = 380;
    private const int Left = 80;
    private const int Right = Width - 150;
    private const int Top = 40;
    private const int Bottom = PanelHeight - 55;
    private const int CurvePoints = 160;
    private const double LowestPercent = 1;
    private const double HighestPercent = 99.9;

    // Okabe and Ito's colours, which people who are colour-blind can tell apart. The bare relay is grey.
    private static readonly string[] Colours = ["#555555", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];
    private static readonly double[] PercentTicks = [1, 10, 25, 50, 75, 90, 99, 99.9];

    private readonly StringBuilder _svg = new();

    private LatencyPlot()
    {
    }

    public static string Svg(params IReadOnlyList<PlotPanel> panels)
    {
        LatencyPlot plot = new();
        plot.Add($"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {Width} {panels.Count * PanelHeight}' role='img' "
            + "font-family='sans-serif' font-size='13'>");
        plot.Add("<title>Latency against percentile</title><rect width='100%' height='100%' fill='white'/>");
        foreach ((int index, PlotPanel panel) in panels.Index())
        {
            plot.Add($"<g transform='translate(0 {index * PanelHeight})'>");
            plot.Draw(panel);
            plot.Add("</g>");
        }

        plot.Add("</svg>");
        return plot._svg.ToString();
    }

    private static double LogOdds(double percent) => Math.Log(percent / (100 - percent));

    private static double X(double percent) =>
        double.Lerp(Left, Right, (LogOdds(percent) - LogOdds(LowestPercent)) / (LogOdds(HighestPercent) - LogOdds(LowestPercent)));

    private static IEnumerable<double> CurvePercents() => Enumerable.Range(0, CurvePoints + 1)
        .Select(point => double.Lerp(LogOdds(LowestPercent), LogOdds(HighestPercent), (double)point / CurvePoints))
        .Select(logOdds => 100 / (1 + Math.Exp(-logOdds)));

    // 1, 2, 5, 10, 20 and so on.
    private static IEnumerable<double> LatencyTicks() =>
        from power in Enumerable.Range(0, 9)
        from digit in (int[])[1, 2, 5]
        select digit * Math.Pow(10, power);

    private void Draw(PlotPanel panel)
    {
        static double At(Series series, double percent) => Math.Max(1, Percentile.Of(series.SortedMicroseconds, percent));
        double least = panel.Series.Min(series => At(series, LowestPercent));
        double most = panel.Series.Max(series => At(series, HighestPercent));
        double low = LatencyTicks().Last(tick => tick <= least);
        double high = LatencyTicks().FirstOrDefault(tick => tick > most, most);
        double Y(double microseconds) => double.Lerp(Bottom, Top, Math.Log(microseconds / low) / Math.Log(high / low));

        Text(Left, Top - 16, $"From a station's write to a rover's read, {panel.Title}", "start");
        Text((Left + Right) / 2, Bottom + 42, "Share of the samples that took at most this long", "middle");
        foreach (double percent in PercentTicks)
        {
            Add($"<path d='M{X(percent):0.#} {Top}V{Bottom}' stroke='#dddddd'/>");
            Text(X(percent), Bottom + 20, $"{percent} %", "middle");
        }

        foreach (double tick in LatencyTicks().Where(tick => tick >= low && tick <= high))
        {
            Add($"<path d='M{Left} {Y(tick):0.#}H{Right}' stroke='#dddddd'/>");
            Text(Left - 8, Y(tick) + 4, tick < 1000 ? $"{tick} µs" : $"{tick / 1000} ms", "end");
        }

        foreach ((int index, Series series) in panel.Series.Index())
        {
            string colour = Colours[index % Colours.Length];
            string points = string.Join(' ', CurvePercents().Select(percent => $"{X(percent):0.#},{Y(At(series, percent)):0.#}"));
            Add($"<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='2'/>");
            Text(Right + 14, Top + 12 + (index * 20), $"■ {series.Name}", "start", colour);
        }
    }

    private void Text(double x, double y, string text, string anchor, string colour = "black") =>
        Add($"<text x='{x:0.#}' y='{y:0.#}' text-anchor='{anchor}' fill='{colour}'>{WebUtility.HtmlEncode(text)}</text>");

    private void Add(string element) => _svg.Append(element).Append('\n');
}
