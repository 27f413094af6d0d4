using System.Net;
using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Maps.Plots;

/// <summary>A quantity over the sky as SVG: the zenith in the middle, north up and east to the right.</summary>
public static class SkyPlot
{
    public const int Width = 300;
    public const int Height = 360;

    private const int Pixels = 400;
    private const int DotPixels = 2;
    private const int Radius = 128;
    private const int CentreY = 172;

    private static readonly LookAngle[] Looks = [.. Enumerable.Range(0, Pixels * Pixels).Select(LookOf)];

    // A page of plots has one grid, and finding each pixel's cell takes longer than the rest.
    private static readonly ConditionalWeakTable<SkyGrid, int[]> CellsOfPixels = [];

    /// <param name="valueAt">Null where there is no value.</param>
    public static string Draw(string title, Func<LookAngle, double?> valueAt, ColourScale scale) => Draw(
        title, (x, y) => Looks[(y * Pixels) + x] is { ElevationDegrees: >= 0 } look ? ColourOf(valueAt(look), scale) : default, scale, []);

    /// <param name="values">For each cell of the grid; null where there is none.</param>
    /// <param name="lines">Drawn over the cells, each through its directions.</param>
    public static string Draw(string title, SkyGrid grid, double?[] values, ColourScale scale, IEnumerable<LookAngle[]> lines)
    {
        int[] cells = CellsOfPixels.GetValue(
            grid, _ => Array.ConvertAll(Looks, look => look.ElevationDegrees >= 0 ? grid.CellOf(look) : grid.Cells));
        byte[] colours = [.. values.Select(value => ColourOf(value, scale)), 0];
        return Draw(title, (x, y) => colours[cells[(y * Pixels) + x]], scale, lines);
    }

    /// <summary>Each sample as a dot. Where several share a pixel, the one with the most weight is shown.</summary>
    internal static string Draw(string title, IEnumerable<SkySample> samples, ColourScale scale)
    {
        byte[] colours = new byte[Pixels * Pixels];
        foreach (SkySample sample in samples.OrderBy(sample => sample.Weight))
        {
            (double east, double north) = double.SinCosPi(sample.Look.AzimuthDegrees / 180);
            double radius = (90 - sample.Look.ElevationDegrees) * Pixels / 180;
            int left = Math.Clamp((int)Math.Round((Pixels / 2) + (radius * east)) - 1, 0, Pixels - DotPixels);
            int top = Math.Clamp((int)Math.Round((Pixels / 2) - (radius * north)) - 1, 0, Pixels - DotPixels);
            for (int y = top; y < top + DotPixels; y++)
            {
                colours.AsSpan((y * Pixels) + left, DotPixels).Fill(ColourOf(sample.Value, scale));
            }
        }

        return Draw(title, (x, y) => colours[(y * Pixels) + x], scale, []);
    }

    private static byte ColourOf(double? value, ColourScale scale) => (byte)(value is { } known ? scale.StepOf(known) + 1 : 0);

    private static string Draw(string title, Func<int, int, byte> colourAt, ColourScale scale, IEnumerable<LookAngle[]> lines)
    {
        byte[] palette = [0, 0, 0, .. Enumerable.Range(0, ColourScale.Steps).SelectMany(scale.ColourOf)];
        byte[] picture = Png.Encode(Pixels, palette, colourAt);
        IEnumerable<string> rings = ((int[])[0, 30, 60]).Select(elevation => $"""<circle r="{Radius * (90 - elevation) / 90.0:0.#}"/>""");
        IEnumerable<string> bar = Enumerable.Range(0, ColourScale.Steps).Select(step =>
            $"""<rect x="{47 + (5 * step)}" y="324" width="6" height="11" fill="#{Convert.ToHexString(scale.ColourOf(step))}"/>""");
        title = WebUtility.HtmlEncode(title);
        return FormattableString.Invariant(
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{Height}" viewBox="0 0 {Width} {Height}" role="img"
             aria-label="Sky plot: {title}" font-family="sans-serif" font-size="13" text-anchor="middle" fill="#222">
            <rect width="{Width}" height="{Height}" fill="#fff"/><text x="150" y="18" font-size="15" font-weight="bold">{title}</text>
            <g transform="translate(150 {CentreY})"><circle r="{Radius}" fill="#dcdcdc"/>
            <image x="-{Radius}" y="-{Radius}" width="{2 * Radius}" height="{2
                * Radius}" href="data:image/png;base64,{Convert.ToBase64String(picture)}"/>
            <g fill="none" stroke="#222" stroke-opacity=".35">{string.Concat(rings)}</g>{string.Concat(lines.Select(Line))}
            <text y="-133">N</text><text x="138" y="5">E</text><text y="143">S</text><text x="-139" y="5">W</text>
            <text y="-88" font-size="11">30°</text><text y="-46" font-size="11">60°</text></g>
            {string.Concat(bar)}
            <text x="47" y="351">{scale.Low}</text><text x="150" y="351">{scale.Unit}</text><text x="253" y="351">{scale.High}</text></svg>
            """);
    }

    private static string Line(LookAngle[] looks)
    {
        IEnumerable<string> points = looks.Select(look =>
        {
            (double east, double north) = double.SinCosPi(look.AzimuthDegrees / 180);
            double radius = Radius * (90 - look.ElevationDegrees) / 90;
            return FormattableString.Invariant($"{radius * east:0.#},{-radius * north:0.#}");
        });
        return $"""<polyline points="{string.Join(' ', points)}" fill="none" stroke="#1a4f9c" stroke-width="2"/>""";
    }

    private static LookAngle LookOf(int pixel)
    {
        double east = (pixel % Pixels) + 0.5 - (Pixels / 2);
        double north = (Pixels / 2) - (pixel / Pixels) - 0.5;
        return new LookAngle(
            (double.RadiansToDegrees(Math.Atan2(east, north)) + 360) % 360,
            90 - (double.Hypot(east, north) * 180 / Pixels));
    }
}
