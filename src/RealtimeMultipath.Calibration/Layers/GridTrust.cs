using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>
/// The trust layers of a site without diffraction, from the uncertainty that the estimator gave each cell of the phase grid.
/// </summary>
internal static class GridTrust
{
    private const double WidthDegrees = 1.5;

    // The mean absolute value of a normal error, in standard deviations.
    private static readonly double MeanPerSigma = Math.Sqrt(2 / Math.PI);

    public static TrustLayer[] Of(MultipathMap map) => map.HasSigmas ? [.. map.Bands.Select((band, column) => Of(map, band, column))] : [];

    private static TrustLayer Of(MultipathMap map, Band band, int column)
    {
        BroadSums sums = new();
        for (int cell = 0; cell < map.Grid.Cells; cell++)
        {
            if (map.IsPresent(cell) && map.SamplesOf(cell) != 0 && map.SigmaOf(cell, column) is { } sigmaMm)
            {
                sums.Add(map.Grid.Centre(cell), MeanPerSigma * sigmaMm, weight: 1);
            }
        }

        return new TrustLayer(band, sums.Smooth(WidthDegrees, zeroWeight: 0), OnTrackShare: 1);
    }
}
