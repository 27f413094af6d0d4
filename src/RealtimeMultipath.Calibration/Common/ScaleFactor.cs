namespace RealtimeMultipath.Calibration.Common;

/// <summary>
/// How much of a map's prediction the data contain: 1 if all. Subtracting the map helps above one half, and harms below.
/// </summary>
/// <param name="Squares">Where they are known.</param>
internal readonly record struct ScaleFactor(double Value, double Sigma, SquareSums Squares = default)
{
    public static ScaleFactor Unknown => new(0, double.PositiveInfinity);

    public double Sigmas => Value / Sigma;

    public double Weight => 1 / (Sigma * Sigma);

    /// <summary>The weighted mean of independent estimates.</summary>
    public static ScaleFactor Pool(IEnumerable<ScaleFactor> estimates)
    {
        double weight = 0;
        double sum = 0;
        SquareSums squares = default;
        foreach (ScaleFactor estimate in estimates)
        {
            weight += estimate.Weight;
            sum += estimate.Weight * estimate.Value;
            squares += estimate.Squares;
        }

        return weight > 0 ? new ScaleFactor(sum / weight, 1 / Math.Sqrt(weight), squares) : Unknown;
    }
}
