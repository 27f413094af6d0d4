namespace RealtimeMultipath.Calibration.Evaluation;

internal enum FixVerdict
{
    None,
    Right,
    Wrong,
}

internal static class FixVerdicts
{
    private const double RightMetres = 0.1;

    /// <param name="error">Of the fixed position; null if there is no fix.</param>
    public static FixVerdict Of(Ecef? error) => error?.Length() switch
    {
        null => FixVerdict.None,
        <= RightMetres => FixVerdict.Right,
        _ => FixVerdict.Wrong,
    };

    public static FixRates RatesOf(IReadOnlyCollection<FixVerdict> epochs) => new(
        (double)epochs.Count(verdict => verdict == FixVerdict.Right) / epochs.Count,
        (double)epochs.Count(verdict => verdict == FixVerdict.Wrong) / epochs.Count);
}
