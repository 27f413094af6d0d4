using MathNet.Numerics.LinearAlgebra;

namespace RealtimeMultipath.Calibration.Common;

/// <summary>A small least-squares problem, gathered one observation at a time.</summary>
internal sealed class NormalEquations(int unknowns)
{
    private readonly double[] _matrix = new double[unknowns * unknowns];
    private readonly double[] _right = new double[unknowns];

    public void Add(ReadOnlySpan<double> partials, double value, double weight)
    {
        for (int i = 0; i < unknowns; i++)
        {
            double weighted = partials[i] * weight;
            _right[i] += weighted * value;
            for (int k = 0; weighted != 0 && k <= i; k++)
            {
                _matrix[(k * unknowns) + i] += weighted * partials[k];
            }
        }
    }

    /// <param name="priorWeights">How strongly each unknown is held to zero. All are positive, so there is always a solution.</param>
    public double[] Solve(double[] priorWeights)
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense(unknowns, unknowns, (i, k) => At(i, k) + (i == k ? priorWeights[i] : 0));
        return matrix.Cholesky().Solve(Vector<double>.Build.Dense(_right)).AsArray();
    }

    /// <summary>The solution with each unknown between zero and its limit, by projected Gauss-Seidel steps.</summary>
    public double[] SolveWithin(double[] limits)
    {
        const int Sweeps = 2000;
        double[] solution = new double[unknowns];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int i = 0; i < unknowns; i++)
            {
                double left = _right[i];
                for (int k = 0; k < unknowns; k++)
                {
                    left -= At(i, k) * solution[k];
                }

                solution[i] = At(i, i) <= 0 ? 0 : Math.Clamp(solution[i] + (left / At(i, i)), 0, limits[i]);
            }
        }

        return solution;
    }

    private double At(int i, int k) => _matrix[(Math.Min(i, k) * unknowns) + Math.Max(i, k)];
}
