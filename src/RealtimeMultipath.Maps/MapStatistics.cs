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
            double firstRms = Rms(first);
            double secondRms = Rms(second);
            BandStatistics difference = Over(looks, band, look => second.MillimetresAt(look, band) - first.MillimetresAt(look, band));

            // The mean square of a difference is that of each map, less twice their mean product.
            double twiceMeanProduct = (firstRms * firstRms) + (secondRms * secondRms) - Math.Pow(difference.RmsMm, 2);
            double? correlation = firstRms * secondRms > 0 ? twiceMeanProduct / (2 * firstRms * secondRms) : null;
            yield return new BandDifference(firstRms, secondRms, difference, correlation);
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
        double squares = 0;
        double area = 0;
        double peak = 0;
        LookAngle peakAt = looks.FirstOrDefault();
        foreach (LookAngle look in looks)
        {
            double value = millimetres(look);
            double weight = double.CosPi(look.ElevationDegrees / 180);
            squares += weight * value * value;
            area += weight;
            if (Math.Abs(value) > Math.Abs(peak))
            {
                peak = value;
                peakAt = look;
            }
        }

        return new BandStatistics(band, area > 0 ? Math.Sqrt(squares / area) : 0, peak, peakAt);
    }
}
