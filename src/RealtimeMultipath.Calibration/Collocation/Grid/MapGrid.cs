using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation.Grid;

/// <summary>Samples a model on the coarsest grid that keeps it.</summary>
internal static class MapGrid
{
    // Of the model's variance, on each axis. It costs about a quarter of a point of gain, and halving the cells doubles the file.
    private const double MaxLoss = 0.002;

    // Enough to know that loss to a tenth.
    private const int Probes = 3000;

    // Values are written to this, and a cell with none as large is left out.
    private const float ResolutionMm = 0.1f;

    // A degree of azimuth is less than one of elevation everywhere above the horizon, so it stops a step earlier.
    private static readonly double[] StepsDegrees = [2, 1, 0.5, 0.4, 0.25, 0.2, 0.1];

    /// <summary>Evenly along the passes, since that is where satellites will be.</summary>
    private static (SkyPoint Point, Band[] Bands)[] ProbesOf(IReadOnlyList<Pass> passes, int count)
    {
        int stride = 1 + (passes.Sum(pass => pass.Length) / count);
        return
        [
            .. passes.SelectMany((pass, number) => Enumerable.Range(0, (pass.Length + stride - 1 - (number % stride)) / stride)
                .Select(i => (i * stride) + (number % stride))
                .Select(place => (new SkyPoint(pass.Azimuths[place], pass.Elevations[place]), pass.Bands))),
        ];
    }

    public static SkyGrid Choose(StationModel model, IReadOnlyList<Pass> passes)
    {
        (SkyPoint Point, Band[] Bands)[] probes = ProbesOf(passes, Probes);

        // Interpolation errs most halfway between two cells, and its mean square over a cell is 8/15 of that.
        double LossAt(float across, float up)
        {
            double lost = 0;
            double all = double.Epsilon;
            foreach ((SkyPoint point, Band[] bands) in probes)
            {
                PerBand<float> At(float side) => model.At(
                    new(point.AzimuthDegrees + (side * across), Math.Min(88, point.ElevationDegrees) + (side * up)), asSines: true);
                PerBand<float> middle = At(0);
                PerBand<float> low = At(-0.5f);
                PerBand<float> high = At(0.5f);
                foreach (int band in bands.Select(band => (int)band))
                {
                    lost += Math.Pow(((low[band] + high[band]) / 2) - middle[band], 2);
                    all += middle[band] * middle[band];
                }
            }

            return 8.0 / 15 * lost / all;
        }

        return SkyGrid.Regular(
            StepsDegrees[..^1].FirstOrDefault(step => LossAt((float)step, 0) <= MaxLoss, StepsDegrees[^2]),
            StepsDegrees.FirstOrDefault(step => LossAt(0, (float)step) <= MaxLoss, StepsDegrees[^1]));
    }

    /// <summary>The bands that get a column.</summary>
    public static Band[] BandsOf(StationModel model) => [.. Bands.All.Where(band => model.Shrinkage.OfBands[(int)band] > 0)];

    /// <summary>What a map of the model would hold in one direction; null if it would have no cell there.</summary>
    public static PerBand<float>? ValuesAt(StationModel model, LookAngle look)
    {
        PerBand<float> mm = model.At(new SkyPoint((float)look.AzimuthDegrees, (float)look.ElevationDegrees));
        foreach (Band band in Bands.All)
        {
            mm[(int)band] = (float)Math.Clamp(mm[(int)band], -LimitMm(band), LimitMm(band));
        }

        return IsWorthACell(mm) ? mm : null;
    }

    /// <summary>The model on a grid, less what would move a position too far.</summary>
    /// <param name="lowestDegrees">The lowest elevation that has data.</param>
    public static MultipathMap Sample(StationModel model, ShiftLimiter limiter, SkyGrid grid, double lowestDegrees, MapHeader header)
    {
        Band[] bands = BandsOf(model);
        double[] limits = Array.ConvertAll(bands, LimitMm);
        MapBuilder map = new(grid, bands);

        // One degree more, so that the lowest data lie between cells.
        int lowestRing = grid.CellOf(new LookAngle(0, lowestDegrees - 1)) / grid.Azimuth.Count;
        foreach ((int cell, PerBand<float> mm) in Sharpened(grid, lowestRing, point => model.At(point)))
        {
            if (!IsWorthACell(mm))
            {
                continue;
            }

            LookAngle look = grid.Centre(cell);
            SkyPoint point = new((float)look.AzimuthDegrees, (float)look.ElevationDegrees);
            PerBand<float> variances = model.VarianceAt(point);
            PerBand<float> excess = limiter.ExcessAt(look);
            for (int i = 0; i < bands.Length; i++)
            {
                // Diffraction can add more than a map may hold.
                double value = Math.Clamp(mm[(int)bands[i]] - excess[(int)bands[i]], -limits[i], limits[i]);
                double sigma = Math.Sqrt(variances[(int)bands[i]]);
                map.Set(cell, bands[i], Math.Round(value, 1), Math.Max(ResolutionMm, Math.Round(sigma, sigma < 3 ? 1 : 0)));
            }
        }

        return map.Build(header);
    }

    private static double LimitMm(Band band) => Math.Floor(MapBuilder.LimitMm(band) / ResolutionMm) * ResolutionMm;

    private static bool IsWorthACell(in PerBand<float> mm) => Math.Abs(TensorPrimitives.MaxMagnitude<float>(mm)) >= ResolutionMm;

    /// <summary>
    /// The values whose bilinear interpolation is nearest to a field. A chord cuts every curve short, on average by a twelfth of the
    /// second difference, so that much is put back.
    /// </summary>
    internal static IEnumerable<(int Cell, PerBand<float> Mm)> Sharpened(SkyGrid grid, int lowestRing, Func<SkyPoint, PerBand<float>> field)
    {
        int width = grid.Azimuth.Count;
        PerBand<float>[] RingAt(int ring) =>
        [
            .. Enumerable.Range(0, width)
                .Select(place => field(new SkyPoint((float)grid.Azimuth.Centre(place), (float)Math.Min(90, grid.Elevation.Centre(ring))))),
        ];

        PerBand<float>[] below = RingAt(lowestRing - 1);
        PerBand<float>[] own = RingAt(lowestRing);
        for (int ring = lowestRing; ring < grid.Elevation.Count; ring++)
        {
            PerBand<float>[] above = RingAt(ring + 1);
            for (int place = 0; place < width; place++)
            {
                PerBand<float> mm = own[place];
                int left = (place + width - 1) % width;
                int right = (place + 1) % width;
                for (int band = 0; band < Bands.Count; band++)
                {
                    mm[band] -= (below[place][band] + above[place][band] + own[left][band] + own[right][band] - (4 * mm[band])) / 12;
                }

                yield return ((ring * width) + place, mm);
            }

            below = own;
            own = above;
        }
    }
}
