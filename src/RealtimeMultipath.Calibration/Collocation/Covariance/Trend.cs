using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Covariance;

/// <summary>
/// What is as broad as an antenna's pattern, the mean ionosphere, or an error of position or zenith delay. These repeat as
/// multipath does, so no test can tell them from it, and they are taken out.
/// </summary>
internal static class Trend
{
    // Polynomials in elevation of degree 5, and two harmonics in azimuth: enough for the patterns in ANTEX.
    private const int Powers = 6;
    private const int Terms = Powers + 12;

    private static readonly double[][] Table = [.. Enumerable.Range(0, SkyCells.Count).Select(cell => TermsAt(SkyCells.CentreOf(cell)))];

    /// <summary>Fits it to what is left of each wanted signal, and takes it out.</summary>
    public static void Remove(IReadOnlyList<Pass> passes, Predicate<Signal> wanted)
    {
        Dictionary<Signal, (double Sum, int Count)[]> sums = [];
        Visit(passes, wanted, (series, points) =>
        {
            if (!sums.TryGetValue(series.Signal, out (double Sum, int Count)[]? cells))
            {
                cells = new (double, int)[SkyCells.Count];
                sums[series.Signal] = cells;
            }

            for (int i = 0; i < series.Length; i++)
            {
                ref (double Sum, int Count) cell = ref cells[points[series.At[i]].Cell];
                cell = (cell.Sum + series.Left[i], cell.Count + 1);
            }
        });
        Dictionary<Signal, float[]> trends = sums.ToDictionary(entry => entry.Key, entry => Fit(entry.Value));
        Visit(passes, wanted, (series, points) =>
        {
            float[] left = series.Left;
            float[] trend = trends[series.Signal];
            for (int i = 0; i < left.Length; i++)
            {
                left[i] -= points[series.At[i]].Read(trend);
            }
        });
    }

    private static void Visit(IEnumerable<Pass> passes, Predicate<Signal> wanted, Action<Series, SkyPoint[]> visit)
    {
        foreach (Pass pass in passes.Where(pass => pass.Series.Any(series => wanted(series.Signal))))
        {
            SkyPoint[] points = pass.Points();
            foreach (Series series in pass.Series.Where(series => wanted(series.Signal)))
            {
                visit(series, points);
            }
        }
    }

    private static float[] Fit((double Sum, int Count)[] cells)
    {
        NormalEquations normals = new(Terms);
        foreach ((int cell, (double sum, int count)) in cells.Index().Where(cell => cell.Item.Count > 0))
        {
            normals.Add(Table[cell], sum / count, count);
        }

        // One sample's weight holds the terms that the covered sky does not determine.
        double[] solution = normals.Solve([.. Enumerable.Repeat(1.0, Terms)]);
        return Array.ConvertAll(Table, terms => (float)System.Numerics.Tensors.TensorPrimitives.Dot<double>(terms, solution));
    }

    private static double[] TermsAt(SkyPoint point)
    {
        double height = (Math.Max(-5, point.ElevationDegrees) - 50) / 40;
        double east = point.Direction.X;
        double north = point.Direction.Y;
        double[] harmonics = [east, north, (north * north) - (east * east), 2 * east * north];
        return
        [
            .. Enumerable.Range(0, Powers).Select(power => Math.Pow(height, power)),
            .. harmonics.SelectMany(harmonic => Enumerable.Range(0, 3).Select(power => harmonic * Math.Pow(height, power))),
        ];
    }
}
