namespace RealtimeMultipath.Calibration.Outcomes;

/// <summary>The root mean square of some residuals, without a map and with it.</summary>
internal readonly record struct Scatter(double BeforeMm, double AfterMm)
{
    /// <summary>How much less scatter there is with the map. It is positive if the map helps.</summary>
    public double GainPercent => BeforeMm > 0 ? 100 * (1 - (AfterMm / BeforeMm)) : 0;

    public static Scatter Of(SquareSums sums) => new(Math.Sqrt(sums.Before / sums.Count), Math.Sqrt(sums.After / sums.Count));
}

/// <param name="ElevationDegrees">The middle of a band of elevations.</param>
internal readonly record struct ScatterAtElevation(double ElevationDegrees, Scatter Scatter);

internal readonly record struct Residual(int SecondOfDay, float BeforeMm, float AfterMm);

/// <summary>One satellite's residuals over an unbroken stretch of time.</summary>
internal sealed record ResidualStretch(Satellite Satellite, DateOnly Date, Residual[] Residuals);

/// <summary>One signal's residuals in the held-out data, without a map and with one that was made from the other data.</summary>
/// <param name="Signal">Such as "GPS L0".</param>
/// <param name="Worst">The stretch that scatters most without the map; null if none is long enough to show.</param>
internal sealed record HeldOutResiduals(string Signal, Scatter Scatter, ScatterAtElevation[] ByElevation, ResidualStretch? Worst)
{
    public bool IsIonosphereFree => Signal.EndsWith(" L0", StringComparison.Ordinal);
}
