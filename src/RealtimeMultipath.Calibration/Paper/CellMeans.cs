using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Paper;

/// <summary>Averages estimates by cell. A second instance leaves out those that lie far from the first one's means.</summary>
internal sealed class CellMeans(SkyGrid grid, CellMeans? rough = null)
{
    private const double OutlierSigmas = 3;
    private static readonly Combination IonosphereFree = Combination.IonosphereFree(Band.L1.WavelengthMetres(), Band.L2.WavelengthMetres());

    private readonly int[] _counts = new int[grid.Cells];

    // L1, L2 and their ionosphere-free combination, which shows outliers that the ionosphere hides in the others.
    private readonly (double Sum, double Squares)[,] _sums = new (double, double)[grid.Cells, 3];

    // Pooled over all cells, since most have too few estimates for their own.
    private readonly double[]? _limits = rough is null
        ? null
        : [.. Enumerable.Range(0, 3).Select(signal => OutlierSigmas * rough!.PooledSigma(signal))];

    public int Kept { get; private set; }

    public int Outliers { get; private set; }

    public void Add(Estimate estimate)
    {
        int cell = grid.CellOf(estimate.Look);
        ReadOnlySpan<double> values = [estimate.L1Mm, estimate.L2Mm, IonosphereFree.Of(estimate.L1Mm, estimate.L2Mm)];
        for (int signal = 0; _limits is not null && signal < values.Length; signal++)
        {
            if (Math.Abs(values[signal] - rough!.Mean(cell, signal)) > _limits[signal])
            {
                Outliers++;
                return;
            }
        }

        Kept = Kept + 1;
        _counts[cell] = _counts[cell] + 1;
        for (int signal = 0; signal < values.Length; signal++)
        {
            _sums[cell, signal].Sum += values[signal];
            _sums[cell, signal].Squares += values[signal] * values[signal];
        }
    }

    /// <summary>Without the cells that exceed a quarter wavelength, which only the ionosphere can have caused.</summary>
    public MultipathMap ToMap(MapHeader header)
    {
        MapBuilder map = new(grid, [Band.L1, Band.L2]);
        foreach (int cell in Enumerable.Range(0, grid.Cells)
                .Where(cell =>
                    Math.Abs(Mean(cell, 0)) <= MapBuilder.LimitMm(Band.L1)
                    && Math.Abs(Mean(cell, 1)) <= MapBuilder.LimitMm(Band.L2)))
        {
            map.Set(cell, Band.L1, Mean(cell, 0));
            map.Set(cell, Band.L2, Mean(cell, 1));
            map.SetSamples(cell, _counts[cell]);
        }

        return map.Build(header with { Lookup = MapLookup.Cell });
    }

    private double Mean(int cell, int signal) => _sums[cell, signal].Sum / _counts[cell];

    private double PooledSigma(int signal)
    {
        int[] cells = [.. Enumerable.Range(0, grid.Cells).Where(cell => _counts[cell] > 1)];
        return Math.Sqrt(
            cells.Sum(cell => _sums[cell, signal].Squares - (_sums[cell, signal].Sum * Mean(cell, signal)))
                / cells.Sum(cell => _counts[cell] - 1));
    }
}
