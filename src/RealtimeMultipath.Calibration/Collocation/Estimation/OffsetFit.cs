using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// Improves a reflector's offset from the antenna by one Gauss-Newton step, while its amplitudes and its envelope are held. Moving the
/// reflector by s changes the echo's path by s·e for a satellite in the direction e, which turns the phase of its wave there. So each
/// cell of the sky first says what change of path it would like, and s is then fitted to those changes.
/// </summary>
internal static class OffsetFit
{
    // The data are sums over cells of 4°, formed for one offset. A larger shift from it would turn the wave within one cell, which the
    // sums cannot follow.
    private const float MaxShiftMetres = 0.35f;

    private static readonly double[] RadiansPerMetre = [.. Bands.All.Select(band => Math.Tau / band.WavelengthMetres())];

    /// <param name="shiftMetres">Of the reflector so far, from the offset that the problem's sums were formed for.</param>
    /// <param name="envelope">How strongly each cell of the sky causes the echo, from 0 to 1.</param>
    /// <param name="amplitudesMm">The size and phase of the wave on each band.</param>
    /// <returns>The new shift: east, north and up.</returns>
    public static Vector3 Improve(WaveProblem problem, Vector3 shiftMetres, float[] envelope, Complex[] amplitudesMm)
    {
        // The fourth unknown is a change of path that is the same over the whole sky. Such a turn of the wave is the amplitudes' to make,
        // so it is estimated only to keep it out of the other three.
        NormalEquations normals = new(4);
        Span<Complex> wave = stackalloc Complex[Bands.Count];
        foreach (int cell in problem.Sums.Cells)
        {
            float strength = envelope[cell];
            if (strength > 0)
            {
                problem.Turn(cell, shiftMetres, amplitudesMm, wave);
                (double pathMetres, double weight) = ChangeOfPathIn(cell, problem, strength, wave);
                Vector3 direction = SkyCells.CentreOf(cell).Direction;
                normals.Add([direction.X, direction.Y, direction.Z, 1], pathMetres, weight);
            }
        }

        // Each unknown is held to zero with the largest shift as its sigma. Raising that weight by the clutter lowers the data's.
        double priorWeight = problem.Clutter / (MaxShiftMetres * MaxShiftMetres);
        double[] step = normals.Solve([priorWeight, priorWeight, priorWeight, priorWeight]);
        Vector3 moved = shiftMetres + new Vector3((float)step[0], (float)step[1], (float)step[2]);

        // A shift that is too long is shortened, and keeps its direction.
        return moved * Math.Min(1, MaxShiftMetres / (moved.Length() + 1e-9f));
    }

    /// <summary>
    /// The least-squares change of path in one cell, with its weight. The cell has a normal matrix N and a right side g over the bands.
    /// With m the modelled wave, and p its derivative by the path, the weight is pᴴ N p, and the change is Re pᴴ (g − N m) over that.
    /// </summary>
    /// <param name="strength">The envelope in this cell. Times <paramref name="wave"/>, it gives m.</param>
    private static (double PathMetres, double Weight) ChangeOfPathIn(int cell, WaveProblem problem, float strength, Span<Complex> wave)
    {
        WaveSums sums = problem.Sums;
        Span<Complex> derivative = stackalloc Complex[Bands.Count];
        Span<Complex> normalsTimesWave = stackalloc Complex[Bands.Count];
        sums.Multiply(cell, wave, normalsTimesWave);
        double gradient = 0;
        foreach (int band in problem.ObservedBands)
        {
            // The derivative of exp(i k x) by x is i k times itself.
            derivative[band] = new Complex(0, strength * RadiansPerMetre[band]) * wave[band];
            Complex unexplained = sums.Right(cell, band) - (strength * normalsTimesWave[band]);
            gradient += WaveProblem.Dot(derivative[band], unexplained);
        }

        Span<Complex> normalsTimesDerivative = stackalloc Complex[Bands.Count];
        sums.Multiply(cell, derivative, normalsTimesDerivative);
        double weight = 0;
        foreach (int band in problem.ObservedBands)
        {
            weight += WaveProblem.Dot(derivative[band], normalsTimesDerivative[band]);
        }

        // A cell with few samples may have no weight at all.
        return (gradient / (weight + 1e-12), weight);
    }
}
