namespace RealtimeMultipath.Maps;

public readonly record struct BandStatistics(Band Band, double RmsMm, double PeakMm, LookAngle PeakAt);

/// <param name="Correlation">Null if either map is zero on this band.</param>
public readonly record struct BandDifference(double FirstRmsMm, double SecondRmsMm, BandStatistics Difference, double? Correlation);

/// <summary>Figures about maps, over the cells that they hold, each weighted by its area on the sky.</summary>
public static class MapStatistics
{
    public static int CountCells(this MultipathMap map) => Enumerable.Range(0, map.Grid.Cells).Count(map.IsPresent);

    public static BandStatistics StatisticsOf(this MultipathMap map, Band band) =>
        Over(LooksOf(map), band, look => map.MillimetresAt(look, band));

    /// <summary>The second less the first, as the corrector would apply them, wherever either has a cell.</summary>
    public static IEnumerable<BandDifference> Compare(MultipathMap first, MultipathMap second)
    {
        LookAngle[] looks = LooksOf(first, second);
        foreach (Band band in first.Bands.Union(second.Bands).Order())
        {
            double Rms(MultipathMap map) => Over(looks, band, look => map.MillimetresAt(look, band)).RmsMm;
            (double a, double b) = (Rms(first), Rms(second));
            BandStatistics difference = Over(looks, band, look => second.MillimetresAt(look, band) - first.MillimetresAt(look, band));
            yield return new BandDifference(
                a,
                b,
                difference,
                a * b > 0 ? ((a * a) + (b * b) - Math.Pow(difference.RmsMm, 2)) / (2 * a * b) : null);
        }
    }

    /// <summary>The centres of the finest grid's cells.</summary>
    internal static LookAngle[] LooksOf(params MultipathMap[] maps)
    {
        SkyGrid grid = maps.MaxBy(map => map.Grid.Cells)!.Grid;
        return [.. Enumerable.Range(0, grid.Cells).Select(grid.Centre).Where(look => maps.Any(map => map.Holds(look)))];
    }

    private static BandStatistics Over(LookAngle[] looks, Band band, Func<LookAngle, double> millimetres)
    {
        (double squares, double area, double peak, LookAngle peakAt) = (0, 0, 0, looks.FirstOrDefault());
        foreach (LookAngle look in looks)
        {
            (double value, double weight) = (millimetres(look), double.CosPi(look.ElevationDegrees / 180));
            (squares, area) = (squares + (weight * value * value), area + weight);
            (peak, peakAt) = Math.Abs(value) > Math.Abs(peak) ? (value, look) : (peak, peakAt);
        }

        return new BandStatistics(band, area > 0 ? Math.Sqrt(squares / area) : 0, peak, peakAt);
    }
}
