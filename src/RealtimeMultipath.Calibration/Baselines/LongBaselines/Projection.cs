using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>
/// Takes out of any quantity what a clock at each epoch and a constant for each arc can explain, by least squares. Arcs with
/// fixed ambiguities share their pivot's constant. This equals double differencing, with no reference satellite to choose.
/// </summary>
internal sealed class Projection
{
    // The clocks can take in a constant that all arcs share, so one constant is undetermined. This small weight makes them solvable.
    private const double PriorWeight = 1e-6;

    private readonly List<SingleDifference> _singles;
    private readonly int[] _constants;
    private readonly double[] _weights;
    private readonly (int Start, int End)[] _epochs;
    private readonly Cholesky<double> _normals;

    /// <param name="singles">In order of time.</param>
    public Projection(List<SingleDifference> singles)
    {
        Dictionary<Arc, int> numbers = [];
        _singles = singles;
        _constants = new int[singles.Count];
        for (int i = 0; i < singles.Count; i++)
        {
            Arc owner = singles[i].Arc.Pivot ?? singles[i].Arc;
            numbers.TryAdd(owner, numbers.Count);
            _constants[i] = numbers[owner];
        }

        _weights = [.. singles.Select(single => single.Weight)];
        int size = Math.Max(1, numbers.Count);
        double[] matrix = new double[size * size];
        _epochs = [.. Runs.Of(singles.Count, i => singles[i].Epoch != singles[i - 1].Epoch)];
        foreach ((int start, int end) in _epochs)
        {
            double total = _weights[start..end].Sum();
            for (int i = start; i < end; i++)
            {
                for (int k = start; k < end; k++)
                {
                    matrix[(_constants[i] * size) + _constants[k]] += _weights[i] * ((i == k ? 1 : 0) - (_weights[k] / total));
                }
            }
        }

        _normals = (Matrix<double>.Build.Dense(size, size, matrix) + (PriorWeight * Matrix<double>.Build.DenseIdentity(size))).Cholesky();
    }

    /// <returns>What is left, of each single difference.</returns>
    public double[] Of(Func<SingleDifference, double> quantity)
    {
        double[] values = [.. _singles.Select(quantity)];
        double[] right = new double[_normals.Factor.RowCount];
        RemoveClocks(values);
        for (int i = 0; i < values.Length; i++)
        {
            right[_constants[i]] += _weights[i] * values[i];
        }

        double[] constants = _normals.Solve(Vector<double>.Build.Dense(right)).AsArray();
        for (int i = 0; i < values.Length; i++)
        {
            values[i] -= constants[_constants[i]];
        }

        RemoveClocks(values);
        return values;
    }

    private void RemoveClocks(double[] values)
    {
        foreach ((int start, int end) in _epochs)
        {
            double sum = 0;
            double total = 0;
            for (int i = start; i < end; i++)
            {
                sum += _weights[i] * values[i];
                total += _weights[i];
            }

            Span<double> epoch = values.AsSpan(start..end);
            TensorPrimitives.Subtract(epoch, sum / total, epoch);
        }
    }
}
