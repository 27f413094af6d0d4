namespace RealtimeMultipath.Service.Probing;

/// <summary>Percentiles by the nearest rank, so that each is a value that was measured. They are rounded to a tenth.</summary>
internal static class Percentile
{
    /// <param name="sorted">In ascending order, and not empty.</param>
    public static double Of(IReadOnlyList<double> sorted, double percent)
    {
        // Rounding first keeps 99.9 % of 1,000 from counting as more than 999.
        int rank = (int)Math.Ceiling(Math.Round(percent / 100 * sorted.Count, 6));
        return Math.Round(sorted[Math.Max(1, rank) - 1], 1);
    }

    /// <inheritdoc cref="Of"/>
    public static AddedLatency Summary(IReadOnlyList<double> sorted) =>
        new(Of(sorted, 0), Of(sorted, 50), Of(sorted, 90), Of(sorted, 99), Of(sorted, 100));
}
