namespace RealtimeMultipath.Calibration.Common;

/// <summary>
/// How much of a map's prediction the data contain: 1 if all. Subtracting the map helps if this is above one half, and harms if it is below.
/// </summary>
/// <param name="Squares">Where they are known.</param>
internal readonly record struct Slope(double Value, double Sigma, SquareSums Squares = default)
{
    public static Slope Unknown => new(0, double.PositiveInfinity);

    public double Sigmas => Value / Sigma;

    public double Weight => 1 / (Sigma * Sigma);

    /// <summary>The weighted mean of independent estimates.</summary>
    public static Slope Pool(IEnumerable<Slope> slopes)
    {
        (double weight, double sum, SquareSums squares) = (0, 0, default);
        foreach (Slope slope in slopes)
        {
            (weight, sum, squares) = (weight + slope.Weight, sum + (slope.Weight * slope.Value), squares + slope.Squares);
        }

        return weight > 0 ? new Slope(sum / weight, 1 / Math.Sqrt(weight), squares) : Unknown;
    }
}
