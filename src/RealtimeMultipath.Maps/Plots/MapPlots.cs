using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Maps.Plots;

/// <summary>A map as sky plots: the paper's Figure 8.</summary>
public static class MapPlots
{
    /// <summary>For each system whose two carriers the map has, the five signals; then the remaining bands.</summary>
    public static IEnumerable<string[]> RowsOf(MultipathMap map)
    {
        (Band First, Band Second)[] pairs =
        [
            .. Enum.GetValues<GnssSystem>()
                .Select(Bands.PairOf)
                .OfType<(Band First, Band Second)>()
                .Distinct()
                .Where(pair => map.Has(pair.First) && map.Has(pair.Second)),
        ];
        IEnumerable<string[]> systems = pairs.Select(pair =>
            Combination
                .FiveOf(pair.First, pair.Second)
                .AsParallel()
                .AsOrdered()
                .Select(signal =>
                    Draw(
                        map,
                        signal.First * signal.Second == 0 ? signal.Name : $"{signal.Name} of {pair.First} and {pair.Second}",
                        signal,
                        pair.First,
                        pair.Second))
                .ToArray());
        IEnumerable<string> others = map.Bands.Except(pairs.SelectMany(pair => new[] { pair.First, pair.Second }))
            .Select(band => Draw(map, band.ToString(), new Combination("", 1, 0), band, band));
        return systems.Concat(others.Chunk(5));
    }

    private static string Draw(MultipathMap map, string title, Combination signal, Band first, Band second)
    {
        double? ValueAt(LookAngle look) => map.IsPresent(map.Grid.CellOf(look)) && map.Locate(look) is var point
            ? signal.Of(map.MillimetresAt(point, first), map.MillimetresAt(point, second))
            : null;

        // A few wild cells must not wash out the rest.
        double[] sizes =
        [
            .. Enumerable.Range(0, map.Grid.Cells).Where(map.IsPresent).Select(cell => Math.Abs(ValueAt(map.Grid.Centre(cell)) ?? 0)),
        ];
        Array.Sort(sizes);
        return SkyPlot.Draw(title, ValueAt, ColourScale.Symmetric(sizes.ElementAtOrDefault(sizes.Length * 99 / 100)));
    }
}
