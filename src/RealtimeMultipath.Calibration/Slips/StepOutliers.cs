namespace RealtimeMultipath.Calibration.Slips;

/// <summary>Finds cycle slips as steps that stand out of those around them, where no <see cref="SlipLimit"/> suits all data.</summary>
internal static class StepOutliers
{
    /// <summary>For residuals without a trend: a step that is six times the root mean square of the twenty around it.</summary>
    /// <returns>The number of each sample's arc.</returns>
    public static short[] ArcsOf(float[] mm)
    {
        const int Sigmas = 6, Around = 10;
        short[] arcs = new short[mm.Length];
        double[] squares = new double[mm.Length];
        for (int i = 1; i < mm.Length; i++)
        {
            squares[i] = squares[i - 1] + ((mm[i] - mm[i - 1]) * (mm[i] - mm[i - 1]));
        }

        for (int i = 1; i < mm.Length; i++)
        {
            int from = Math.Max(0, i - Around);
            int to = Math.Min(mm.Length - 1, i + Around);
            double step = squares[i] - squares[i - 1];
            bool jumps = step > Sigmas * Sigmas * (squares[to] - squares[from] - step) / (to - from - 1);
            arcs[i] = (short)(arcs[i - 1] + (jumps ? 1 : 0));
        }

        return arcs;
    }

    /// <summary>For a geometry-free phase: a disturbed ionosphere moves the steps around it as well, and a slip does not.</summary>
    public static bool StandsAlone(Func<int, double> stepAt, int epoch)
    {
        double[] near =
            [.. Enumerable.Range(epoch - 3, 7).Where(i => i != epoch).Select(i => Math.Abs(stepAt(i))).Where(double.IsFinite).Order()];
        return near.Length < 2 || Math.Abs(stepAt(epoch)) > 4 * near[(near.Length - 1) / 2];
    }

    /// <summary>For steps with a trend: one that is further than a limit from the median of five becomes NaN.</summary>
    public static void Cut(Span<float> steps, float limit)
    {
        const int Reach = 2;
        Span<float> original = stackalloc float[steps.Length], near = stackalloc float[(2 * Reach) + 1];
        steps.CopyTo(original);
        for (int i = 0; i < steps.Length; i++)
        {
            int count = 0;
            foreach (float step in original[Math.Max(0, i - Reach)..Math.Min(steps.Length, i + Reach + 1)])
            {
                near[count] = step;
                count += float.IsNaN(step) ? 0 : 1;
            }

            steps[i] = count > Reach && Math.Abs(steps[i] - Medians.Upper(near[..count])) <= limit ? steps[i] : float.NaN;
        }
    }
}
