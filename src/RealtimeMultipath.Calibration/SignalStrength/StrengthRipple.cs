namespace RealtimeMultipath.Calibration.SignalStrength;

/// <summary>
/// How a signal's strength swings about its trend. An echo that swings the amplitude by some fraction swings the phase by as many
/// radians, so this is a lone station's measure of phase multipath. Code multipath is not: receivers smooth it as they like.
/// What all satellites share is no echo, and is left out.
/// </summary>
internal static class StrengthRipple
{
    // A parabola over this follows the antenna's gain, and leaves the waves of a reflector half a metre away or more.
    private const int TrendSeconds = 3600;
    private const int MinSeconds = 600;
    private const int MinEpochs = 10;
    private const int MaxGapSeconds = 120;

    // A common step counts if it stands well out from those that chance gives.
    private const double MinStepDb = 1.25;
    private const double MinStepInUsualSteps = 6;
    private const int MinSatellites = 3;

    /// <summary>The power of the ripple at each epoch, in dB². Single values are noisy, and their mean is the ripple's square.</summary>
    /// <param name="strengthsDbHz">One signal of all its satellites, on the same epochs. NaN stands for what is missing.</param>
    /// <returns>In the same shape.</returns>
    public static double[][] PowersOf(double[][] strengthsDbHz, int intervalSeconds)
    {
        bool[] steps = CommonSteps(strengthsDbHz);
        double[][] swings = Array.ConvertAll(strengthsDbHz, strengths => SwingsOf(strengths, steps, intervalSeconds));
        int lag = Math.Max(1, Day.IntervalSeconds / intervalSeconds);
        bool[] isShared = OwnSwings.SharedEpochs(swings, Math.Max(1, TrendSeconds / intervalSeconds));
        return [.. swings.Select((_, satellite) => new OwnSwings(swings, satellite, isShared).Powers(lag))];
    }

    // No trend may span a step of the receiver's gain, or the edge of a fade.
    private static bool[] CommonSteps(double[][] strengthsDbHz)
    {
        double[] stepsDb = new double[strengthsDbHz[0].Length];
        List<double> measuredDb = [];
        for (int i = 1; i < stepsDb.Length; i++)
        {
            float[] steps = [.. strengthsDbHz.Select(one => (float)(one[i] - one[i - 1])).Where(float.IsFinite)];
            if (steps.Length >= MinSatellites)
            {
                stepsDb[i] = Math.Abs(Medians.Of(steps));
                measuredDb.Add(stepsDb[i]);
            }
        }

        double limitDb = Math.Max(MinStepDb, MinStepInUsualSteps * Medians.Upper(measuredDb));
        return Array.ConvertAll(stepsDb, step => step > limitDb);
    }

    private static double[] SwingsOf(double[] strengthDbHz, bool[] steps, int intervalSeconds)
    {
        double[] swings = new double[strengthDbHz.Length];
        Array.Fill(swings, double.NaN);
        List<int> pass = [];
        for (int i = 0; i < swings.Length; i++)
        {
            if (!double.IsNaN(strengthDbHz[i]))
            {
                pass.Add(i);
            }

            if (pass.Count > 0 && (i == swings.Length - 1 || steps[i + 1] || (i - pass[^1]) * intervalSeconds > MaxGapSeconds))
            {
                int pieces = Math.Max(1, (int)Math.Round((double)pass.Count * intervalSeconds / TrendSeconds));
                for (int piece = 0; piece < pieces; piece++)
                {
                    int[] epochs = [.. pass[(piece * pass.Count / pieces)..((piece + 1) * pass.Count / pieces)]];
                    Detrend(swings, strengthDbHz, epochs, intervalSeconds);
                }

                pass.Clear();
            }
        }

        return swings;
    }

    private static void Detrend(double[] swings, double[] strengthDbHz, int[] epochs, int intervalSeconds)
    {
        if (epochs.Length < Math.Max(MinEpochs, MinSeconds / intervalSeconds))
        {
            return;
        }

        double[] piece = Array.ConvertAll(epochs, epoch => strengthDbHz[epoch]);
        Parabola.Remove<double>(Array.ConvertAll(epochs, epoch => (double)epoch - epochs[epochs.Length / 2]), piece);
        for (int i = 0; i < epochs.Length; i++)
        {
            swings[epochs[i]] = piece[i];
        }
    }
}
