namespace RealtimeMultipath.Maps.Plots;

/// <summary>A map as sky plots: the paper's Figure 8.</summary>
public static class MapPlots
{
    internal const int PerRow = 5;

    /// <summary>For each system whose two carriers the map has, the five signals; then the remaining bands.</summary>
    public static IEnumerable<string[]> RowsOf(MultipathMap map)
    {
        (Band First, Band Second)[] pairs =
        [
            .. Enum.GetValues<GnssSystem>().Select(Bands.PairOf).OfType<(Band First, Band Second)>().Distinct()
                .Where(pair => map.Has(pair.First) && map.Has(pair.Second)),
        ];
        LookAngle[] looks = MapStatistics.LooksOf(map);
        IEnumerable<string> others = map.Bands.Except(pairs.SelectMany(pair => new[] { pair.First, pair.Second }))
            .Select(band => Plot(map, looks, new Combination($"{band}", 1, 0), band, band));
        return pairs.Select(pair => RowOfPair(map, looks, pair.First, pair.Second)).Concat(others.Chunk(PerRow));
    }

    public static string OfBand(MultipathMap map, Band band) =>
        Draw($"{band}", MapStatistics.LooksOf(map), look => map.Holds(look) ? map.MillimetresAt(look, band) : null);

    /// <summary>The second less the first, band by band.</summary>
    public static IEnumerable<string[]> RowsOfDifference(MultipathMap first, MultipathMap second)
    {
        LookAngle[] looks = MapStatistics.LooksOf(first, second);
        string Plot(Band band) => Draw(
            $"{band}, second less first",
            looks,
            look => first.Holds(look) || second.Holds(look) ? second.MillimetresAt(look, band) - first.MillimetresAt(look, band) : null);
        return first.Bands.Union(second.Bands).Order().Select(Plot).Chunk(PerRow);
    }

    /// <summary>Rows of plots as one SVG document.</summary>
    public static string Sheet(IEnumerable<string[]> plots)
    {
        string[][] rows = [.. plots];
        int width = SkyPlot.Width * rows.Max(row => row.Length);
        int height = SkyPlot.Height * rows.Length;
        IEnumerable<string> placed = rows.SelectMany((row, y) =>
            row.Select((plot, x) => $"""<g transform="translate({x * SkyPlot.Width} {y * SkyPlot.Height})">{plot}</g>"""));
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
            <rect width="{width}" height="{height}" fill="#fff"/>
            {string.Join('\n', placed)}
            </svg>

            """;
    }

    private static string[] RowOfPair(MultipathMap map, LookAngle[] looks, Band first, Band second) =>
        [.. Combination.FiveOf(first, second).AsParallel().AsOrdered().Select(signal => Plot(map, looks, signal, first, second))];

    private static string Plot(MultipathMap map, LookAngle[] looks, Combination signal, Band first, Band second)
    {
        double? ValueAt(LookAngle look)
        {
            if (!map.Holds(look))
            {
                return null;
            }

            MapPoint point = map.Locate(look);
            return signal.Of(map.MillimetresAt(point, first), map.MillimetresAt(point, second));
        }

        bool isOneCarrier = signal.First * signal.Second == 0;
        return Draw(isOneCarrier ? signal.Name : $"{signal.Name} of {first} and {second}", looks, ValueAt);
    }

    // The scale follows a sample of the cells, and leaves out the wildest, which would wash out the rest.
    private static string Draw(string title, LookAngle[] looks, Func<LookAngle, double?> valueAt)
    {
        double[] sizes = [.. looks.Where((_, i) => looks.Length < 5000 || i % 7 == 0).Select(look => Math.Abs(valueAt(look) ?? 0)).Order()];
        return SkyPlot.Draw(title, valueAt, ColourScale.Symmetric(sizes.ElementAtOrDefault(sizes.Length * 99 / 100)));
    }
}
