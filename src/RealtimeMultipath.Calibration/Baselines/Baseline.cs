namespace RealtimeMultipath.Calibration.Baselines;

/// <summary>What is left of a single difference on a half minute, once clocks, ambiguities and geometry are gone.</summary>
/// <param name="Near">Its place among the near station's sightings.</param>
/// <param name="Mm">NaN on the bands that it lacks.</param>
internal readonly record struct BaselineResidual(int Near, int Far, PerBand<float> Mm, bool IsFixed);

/// <summary>One day of two stations, solved.</summary>
/// <param name="Shift">What to add to the far station's position.</param>
/// <param name="Short">Null for a long baseline.</param>
internal sealed record Baseline(BaselineFacts Summary, Ecef Shift, List<BaselineResidual> Residuals, ShortBaseline? Short = null)
{
    /// <summary>Given coordinates are held only if the data agree with them this well.</summary>
    public const double MaxHeldErrorMetres = 0.05;
}
