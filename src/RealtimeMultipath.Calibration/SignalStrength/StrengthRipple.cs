namespace RealtimeMultipath.Calibration.SignalStrength;

/// <summary>
/// How a signal's strength swings about its trend. An echo that swings the amplitude by some fraction swings the phase by as many
/// radians, so this is a lone station's measure of phase multipath. Code multipath is not: receivers smooth it as they like.
/// </summary>
internal static class StrengthRipple
{
    // A parabola over this follows the antenna's gain, and leaves the waves of a reflector half a metre away or more.
    private const int TrendSeconds = 3600;
    private const int MinSeconds = 600;
    private const int MinEpochs = 10;
    private const int MaxGapSeconds = 120;

    /// <summary>The phase multipath on L1 that goes with a ripple.</summary>
    public static double MillimetresOf(double rippleDb) => rippleDb * Math.Log(10) / 20 * 190.3 / Math.Tau;

    /// <summary>Each swing times that of half a minute before, in dB². The mean is the ripple's square, free of noise.</summary>
    /// <returns>NaN where there is no value.</returns>
    public static double[] ProductsOf(double[] strengthDbHz, int intervalSeconds)
    {
        double[] products = new double[strengthDbHz.Length];
        Array.Fill(products, double.NaN);
        List<int> pass = [];
        for (int i = 0; i < products.Length; i++)
        {
            if (!double.IsNaN(strengthDbHz[i]))
            {
                pass.Add(i);
            }

            if (pass.Count > 0 && ((i - pass[^1]) * intervalSeconds > MaxGapSeconds || i == products.Length - 1))
            {
                int pieces = Math.Max(1, (int)Math.Round((double)pass.Count * intervalSeconds / TrendSeconds));
                for (int piece = 0; piece < pieces; piece++)
                {
                    int[] epochs = [.. pass[(piece * pass.Count / pieces)..((piece + 1) * pass.Count / pieces)]];
                    Fill(products, strengthDbHz, epochs, intervalSeconds);
                }

                pass.Clear();
            }
        }

        return products;
    }

    private static void Fill(double[] products, double[] strengthDbHz, int[] epochs, int intervalSeconds)
    {
        if (epochs.Length < Math.Max(MinEpochs, MinSeconds / intervalSeconds))
        {
            return;
        }

        double[] swings = Array.ConvertAll(epochs, epoch => strengthDbHz[epoch]);
        Parabola.Remove<double>(Array.ConvertAll(epochs, epoch => (double)epoch - epochs[epochs.Length / 2]), swings);
        for (int lag = Math.Max(1, Day.IntervalSeconds / intervalSeconds), i = lag; i < epochs.Length; i++)
        {
            products[epochs[i]] = epochs[i] == epochs[i - lag] + lag ? swings[i] * swings[i - lag] : double.NaN;
        }
    }
}
