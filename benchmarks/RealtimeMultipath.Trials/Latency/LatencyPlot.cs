using System.Net;
using System.Text;

namespace RealtimeMultipath.Trials.Latency;

/// <summary>Latency against percentile, on a logarithmic scale, with a panel for each shape.</summary>
internal static class LatencyPlot
{
    private const int PanelWidth = 300;
    private const int Left = 60;
    private const int Top = 60;
    private const int Bottom = 300;

    private static readonly string[] Colours = ["#555555", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];

    public static string Svg(LatencyRow[] rows)
    {
        IGrouping<string, LatencyRow>[] panels = [.. rows.GroupBy(row => row.Shape)];
        List<string> relays = [.. rows.Select(row => row.Relay).Distinct()];
        int width = Math.Max(panels.Length * PanelWidth, Left + (relays.Count * 120));
        StringBuilder svg = new(
            $"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {Bottom + 45}' font-family='sans-serif' font-size='12'>"
            + "<rect width='100%' height='100%' fill='white'/>");
        void Add(string element) => svg.AppendLine(element);
        void Text(double x, double y, string text, string anchor = "middle", string colour = "black") =>
            Add($"<text x='{x:0.#}' y='{y:0.#}' text-anchor='{anchor}' fill='{colour}'>{WebUtility.HtmlEncode(text)}</text>");
        string ColourOf(string relay) => Colours[relays.IndexOf(relay) % Colours.Length];
        relays.ForEach(relay => Text(Left + (relays.IndexOf(relay) * 120), 20, $"■ {relay}", "start", ColourOf(relay)));
        foreach ((int index, IGrouping<string, LatencyRow> panel) in panels.Index())
        {
            double[] values = [.. panel.SelectMany(row => row.Percentiles).Select(one => Math.Max(1, one.Microseconds))];
            (double low, double high) = (values.Min() / 1.5, values.Max() * 1.5);
            double X(double percent) => (index * PanelWidth) + Left + (percent / 100 * (PanelWidth - Left - 15));
            double Y(double microseconds) => double.Lerp(Bottom, Top, Math.Log(Math.Max(1, microseconds) / low) / Math.Log(high / low));
            Text(X(50), Top - 12, panel.Key);
            Text(X(50), Bottom + 36, "percentile");
            Array.ForEach([1, 25, 50, 75, 99], percent => Text(X(percent), Bottom + 18, $"{percent}"));
            foreach (double tick in Enumerable.Range(0, 27).Select(i => ((int[])[1, 2, 5])[i % 3] * Math.Pow(10, i / 3))
                .Where(tick => tick >= low && tick <= high))
            {
                Add($"<path d='M{X(0):0.#} {Y(tick):0.#}H{X(100):0.#}' stroke='#dddddd'/>");
                Text(X(0) - 5, Y(tick) + 4, tick < 1000 ? $"{tick} µs" : $"{tick / 1000} ms", "end");
            }

            foreach (LatencyRow row in panel)
            {
                string points = string.Join(' ', row.Percentiles.Select(one => $"{X(one.Percent):0.#},{Y(one.Microseconds):0.#}"));
                Add($"<polyline points='{points}' fill='none' stroke='{ColourOf(row.Relay)}' stroke-width='2'/>");
            }
        }

        return svg.Append("</svg>\n").ToString();
    }
}
