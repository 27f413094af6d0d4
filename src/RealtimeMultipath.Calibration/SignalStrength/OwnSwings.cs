namespace RealtimeMultipath.Calibration.SignalStrength;

/// <summary>
/// One satellite's swings of strength, twice: less the median of one half of the other satellites, and less that of the other half.
/// What all share is then gone from both. The halves' own echoes are unrelated, so they add nothing to the mean product of the two.
/// </summary>
internal sealed class OwnSwings
{
    // Short enough that the waves of one reflector keep their period.
    private const int WindowLags = 40;
    private const int MinWindowLags = 20;

    // Over so few epochs, noise alone passes for fast waves with a quarter of its power, and seldom with half.
    private const double MinFastShare = 0.5;

    private const double MinSharedShare = 0.5;

    private readonly double[] _plain;
    private readonly double[] _first;
    private readonly double[] _second;

    /// <param name="swingsDb">Of all satellites. NaN stands for what is missing.</param>
    /// <param name="isShared">As <see cref="SharedEpochs"/> gives it.</param>
    public OwnSwings(double[][] swingsDb, int satellite, bool[] isShared)
    {
        _plain = swingsDb[satellite];
        _first = [.. _plain];
        _second = [.. _plain];
        for (int i = 0; i < _plain.Length; i++)
        {
            if (isShared[i] && !double.IsNaN(_plain[i]))
            {
                (float first, float second) = HalvesAt(swingsDb, i, satellite);
                _first[i] -= first;
                _second[i] -= second;
            }
        }
    }

    /// <summary>The hours in which two halves of the satellites swing alike. In the others, taking them off would only add noise.</summary>
    public static bool[] SharedEpochs(double[][] swingsDb, int epochsPerHour)
    {
        bool[] isShared = new bool[swingsDb[0].Length];
        foreach (int[] hour in Enumerable.Range(0, isShared.Length).Chunk(epochsPerHour))
        {
            (float First, float Second)[] halves = Array.ConvertAll(hour, i => HalvesAt(swingsDb, i, without: -1));
            float shared = halves.Sum(both => both.First * both.Second);
            float all = halves.Sum(both => ((both.First * both.First) + (both.Second * both.Second)) / 2);
            Array.Fill(isShared, shared > MinSharedShare * all, hour[0], hour.Length);
        }

        return isShared;
    }

    /// <summary>The power of the waves at each epoch, without that of white noise; NaN where there is no value.</summary>
    /// <param name="lag">The epochs in half a minute.</param>
    public double[] Powers(int lag)
    {
        // For a slow wave, a swing times that of half a minute before is on average its power.
        double[] powers = [.. _plain.Select((_, i) => Product(i, lag))];
        int[] known = [.. Enumerable.Range(0, powers.Length).Where(i => !double.IsNaN(Product(i, 2 * lag) + powers[i]))];
        foreach (int[] window in known.Chunk(WindowLags * lag).Where(window => window.Length >= MinWindowLags * lag))
        {
            if (FastPower(window, lag) is { } power)
            {
                foreach (int i in window)
                {
                    powers[i] = power;
                }
            }
        }

        return powers;
    }

    private static (float First, float Second) HalvesAt(double[][] swingsDb, int epoch, int without)
    {
        Span<float> first = stackalloc float[swingsDb.Length];
        Span<float> second = stackalloc float[swingsDb.Length];
        int count = 0;
        for (int satellite = 0; satellite < swingsDb.Length; satellite++)
        {
            if (satellite != without && !double.IsNaN(swingsDb[satellite][epoch]))
            {
                (count % 2 == 0 ? first : second)[count / 2] = (float)swingsDb[satellite][epoch];
                count++;
            }
        }

        return (Medians.Of(first[..((count + 1) / 2)]), Medians.Of(second[..(count / 2)]));
    }

    // A far reflector makes waves of a minute or two. Their product is negative, and would cancel the slow waves elsewhere in the sky.
    // A wave of power P and of w radians a lag has the mean products P cos w and P cos 2w, from which P follows (Pisarenko's method).
    private double? FastPower(int[] window, int lag)
    {
        double atOne = window.Average(i => Product(i, lag));
        double atTwo = window.Average(i => Product(i, 2 * lag));
        double power = (Math.Sqrt((atTwo * atTwo) + (8 * atOne * atOne)) - atTwo) / 2;
        double variance = window.Average(i => ((_first[i] * _first[i]) + (_second[i] * _second[i])) / 2);
        return power - atOne > MinFastShare * variance ? Math.Min(power, window.Average(i => _plain[i] * _plain[i])) : null;
    }

    private double Product(int i, int lag) =>
        i < lag ? double.NaN : ((_first[i] * _second[i - lag]) + (_second[i] * _first[i - lag])) / 2;
}
