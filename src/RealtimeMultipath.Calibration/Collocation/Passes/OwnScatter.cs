namespace RealtimeMultipath.Calibration.Collocation.Passes;

/// <summary>
/// How much of what some passes show is the station's own, from their changes over eight minutes. That is long enough for most
/// multipath, and too short for the weather. The variances are sums, as on L1.
/// </summary>
/// <param name="Whole">Of all changes.</param>
/// <param name="Own">Of those that both sides show.</param>
/// <param name="Smooth">The same without the station's white noise.</param>
internal readonly record struct OwnScatter(double Whole, double Own, double Smooth, long Count)
{
    private const int LagSeconds = 480;

    public double SmoothMm2 => Smooth / Math.Max(1, Count);

    public static OwnScatter operator +(OwnScatter a, OwnScatter b) =>
        new(a.Whole + b.Whole, a.Own + b.Own, a.Smooth + b.Smooth, a.Count + b.Count);

    public static OwnScatter Of(IEnumerable<Pass> passes) => passes
        .SelectMany(pass => pass.Series.Where(series => series.Signal.IsDifference && !series.Signal.HoldsIonosphere), Of)
        .Aggregate(default(OwnScatter), (sum, more) => sum + more);

    private static OwnScatter Of(Pass pass, Series series)
    {
        double whole = 0;
        double own = 0;
        double smooth = 0;
        int count = 0;
        for (int i = 0, k = 1; k + 1 < series.Length; i++)
        {
            while (k + 2 < series.Length && pass.Seconds[series.At[k]] - pass.Seconds[series.At[i]] < LagSeconds)
            {
                k++;
            }

            // White noise drops out of the product if one side is taken a sample later.
            if (i < k && series.Arcs[i] == series.Arcs[k + 1]
                && pass.Seconds[series.At[k + 1]] - pass.Seconds[series.At[i]] < 2 * LagSeconds)
            {
                float change = series.Mm[k] - series.Mm[i];
                float later = series.Mm[k + 1] - series.Mm[i + 1];
                float a = change + series.TowardA(k) - series.TowardA(i);
                whole = whole + (change * change);
                count = count + 1;
                own += a * (change + series.TowardB(k) - series.TowardB(i));
                smooth += a * (later + series.TowardB(k + 1) - series.TowardB(i + 1));
            }

            k += k + 2 < series.Length ? 0 : 1;
        }

        double scale = 2 * series.Signal.VarianceOverL1;
        return new OwnScatter(whole / scale, own / scale, smooth / scale, count);
    }
}
