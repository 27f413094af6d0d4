namespace RealtimeMultipath.Calibration.Common;

/// <summary>The squares of some residuals, without a map and with it.</summary>
internal readonly record struct SquareSums(double Before, double After, long Count = 1)
{
    /// <summary>Of the root mean square; negative if the map helps.</summary>
    public double? ChangePercent => Before > 0 ? 100 * (Math.Sqrt(After / Before) - 1) : null;

    public static SquareSums operator +(SquareSums a, SquareSums b) => new(a.Before + b.Before, a.After + b.After, a.Count + b.Count);
}
