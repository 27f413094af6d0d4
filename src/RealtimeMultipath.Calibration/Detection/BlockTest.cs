using MathNet.Numerics.Statistics;

namespace RealtimeMultipath.Calibration.Detection;

/// <summary>The two majority tests of the paper's section 4.</summary>
internal static class BlockTest
{
    /// <param name="correlations">Between all pairs of baselines. A single baseline has none, and passes.</param>
    public static bool IsMultipath(IEnumerable<double> deviationsMm, IEnumerable<double> correlations, CalibrationOptions options) =>
        deviationsMm.Sum(deviation => deviation > options.DetectionMm ? 1 : -1) > 0
        && correlations.Select(correlation => correlation >= options.Correlation ? 1 : -1).DefaultIfEmpty(1).Sum() > 0;

    /// <param name="vectors">Double differences to each other station, with NaN for missing epochs.</param>
    /// <returns>The mean standard deviation if the tested station is the cause, else null.</returns>
    public static double? Run(IReadOnlyList<double[]> vectors, CalibrationOptions options)
    {
        double[] deviations = [.. vectors.Select(vector => vector.Where(double.IsFinite).StandardDeviation())];
        IEnumerable<double> correlations = vectors.SelectMany((first, i) => vectors.Skip(i + 1).Select(second => Correlate(first, second)));
        return IsMultipath(deviations, correlations, options) ? deviations.Average() : null;
    }

    private static double Correlate(double[] first, double[] second)
    {
        (double First, double Second)[] both = [.. first.Zip(second).Where(pair => double.IsFinite(pair.First + pair.Second))];
        return Correlation.Pearson(both.Select(pair => pair.First), both.Select(pair => pair.Second));
    }
}
