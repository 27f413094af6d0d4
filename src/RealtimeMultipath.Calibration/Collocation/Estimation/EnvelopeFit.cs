using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <param name="Envelope">By cell of the sky, from 0 to 1.</param>
/// <param name="AmplitudesMm">By band, scaled so that they hold where the envelope is 1.</param>
/// <param name="Explained">By how much the reflector lowers the weighted squares of the residuals.</param>
internal sealed record FittedEnvelope(float[] Envelope, Complex[] AmplitudesMm, double Explained);

/// <summary>
/// Fits a reflector's envelope, which is the strength of its wave in each cell of the sky, while its offset and amplitudes are held.
/// A cell is "lit" if its strength is above zero: satellites there cause the echo. Each cell's strength is a least-squares problem with one
/// unknown, whose solution is a right side over a weight. Both are smoothed over the cells around, which also fills cells without data.
/// </summary>
internal static class EnvelopeFit
{
    /// <summary>The number of cells that the smoothing in effect averages. So many count as one unknown of the fit.</summary>
    public const double CellsPerUnknown = 4 * Math.PI * SmoothingCells * SmoothingCells;

    // The sigma of the Gaussian bell that smooths, in cells of 4°. It is a third of the narrowest lit region that a reflector has.
    private const float SmoothingCells = 1.2f;

    // Where the wave stands fewer sigmas above the clutter, which is the other waves of about its length, the envelope is zero.
    private const float LitSigmas = 2;

    // The new envelope must be joined to cells in which the earlier one was stronger than this.
    private const float MinAnchorStrength = 0.1f;

    private static readonly int[] StepsToAdjacentCells = [-1, 1, -SkyCells.Side, SkyCells.Side];

    /// <param name="shiftMetres">Of the reflector, from the offset that the problem's sums were formed for.</param>
    /// <param name="earlier">The envelope so far.</param>
    /// <param name="amplitudesMm">The size and phase of the wave on each band.</param>
    public static FittedEnvelope Solve(WaveProblem problem, Vector3 shiftMetres, float[] earlier, Complex[] amplitudesMm)
    {
        (float[] rights, float[] weights) = EquationsByCell(problem, shiftMetres, amplitudesMm);
        float[] strengths = KeepJoined(SmoothStrengths(rights, weights, problem.Clutter), earlier);

        // A strength s lowers a cell's weighted squares by 2 s right − s² weight.
        int[] observed = problem.Sums.Cells;
        double explained = observed.Sum(cell => strengths[cell] * ((2 * rights[cell]) - (strengths[cell] * weights[cell])));

        // Only the product of envelope and amplitude is determined. The strongest cell with data is set to 1, and no other may exceed it.
        // The tiny number stands in for the peak where no cell is lit.
        float peak = observed.Select(cell => strengths[cell]).Append(1e-9f).Max();
        return new FittedEnvelope(
            Array.ConvertAll(strengths, strength => Math.Min(1, strength / peak)),
            Array.ConvertAll(amplitudesMm, amplitude => amplitude * peak),
            explained);
    }

    /// <summary>A cell has a normal matrix N and a right side g over the bands. For the wave m, this gives Re mᴴ g and mᴴ N m.</summary>
    private static (float[] Rights, float[] Weights) EquationsByCell(WaveProblem problem, Vector3 shiftMetres, Complex[] amplitudesMm)
    {
        float[] rights = new float[SkyCells.Count];
        float[] weights = new float[SkyCells.Count];
        Span<Complex> wave = stackalloc Complex[Bands.Count];
        Span<Complex> normalsTimesWave = stackalloc Complex[Bands.Count];
        foreach (int cell in problem.Sums.Cells)
        {
            problem.Turn(cell, shiftMetres, amplitudesMm, wave);
            problem.Sums.Multiply(cell, wave, normalsTimesWave);
            foreach (int band in problem.ObservedBands)
            {
                rights[cell] += (float)WaveProblem.Dot(wave[band], problem.Sums.Right(cell, band));
                weights[cell] += (float)WaveProblem.Dot(wave[band], normalsTimesWave[band]);
            }
        }

        return (rights, weights);
    }

    /// <returns>Each cell's strength, or zero where that could be chance.</returns>
    private static float[] SmoothStrengths(float[] rights, float[] weights, double clutter)
    {
        // Blur sums the cells around each one, under a bell that is 1 in the middle.
        float[] weightsAround = SkyCells.Blur(weights, SmoothingCells);
        float[] rightsAround = SkyCells.Blur(rights, SmoothingCells);
        float[] means = new float[SkyCells.Count];
        float[] unexplained = new float[SkyCells.Count];
        for (int cell = 0; cell < SkyCells.Count; cell++)
        {
            means[cell] = rightsAround[cell] / (weightsAround[cell] + float.Epsilon);
            unexplained[cell] = rights[cell] - (weights[cell] * means[cell]);
        }

        // Smoothing what the first smoothing leaves puts back the peak that it flattened.
        float[] unexplainedAround = SkyCells.Blur(unexplained, SmoothingCells);
        float[] strengths = new float[SkyCells.Count];
        for (int cell = 0; cell < SkyCells.Count; cell++)
        {
            // The squares of a bell over a plane sum to half of what the bell does. So a mean's variance is the clutter over twice the
            // weights around it.
            float sigmas = means[cell] * MathF.Sqrt(Math.Max(0, 2 * weightsAround[cell] / (float)clutter));
            if (sigmas > LitSigmas)
            {
                // The share rises from 0 at the limit towards 1, so the envelope has no step at its edge.
                float share = 1 - (LitSigmas * LitSigmas / (sigmas * sigmas));
                float sharpened = means[cell] + (unexplainedAround[cell] / weightsAround[cell]);
                strengths[cell] = Math.Max(0, sharpened) * share;
            }
        }

        return strengths;
    }

    /// <summary>Keeps the lit cells that other lit ones join to the earlier envelope. Elsewhere, the same wave is chance.</summary>
    private static float[] KeepJoined(float[] strengths, float[] earlier)
    {
        float[] kept = new float[SkyCells.Count];
        Stack<int> toVisit = new(Enumerable.Range(0, SkyCells.Count).Where(cell => earlier[cell] > MinAnchorStrength));
        while (toVisit.TryPop(out int cell))
        {
            bool isOnGrid = cell is >= 0 and < SkyCells.Count;
            if (isOnGrid && strengths[cell] > 0 && kept[cell] == 0)
            {
                kept[cell] = strengths[cell];
                foreach (int step in StepsToAdjacentCells)
                {
                    toVisit.Push(cell + step);
                }
            }
        }

        return kept;
    }
}
