using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace RealtimeMultipath.Calibration.Collocation.Covariance;

/// <summary>
/// Turns independent coefficients of unit variance into one scale's coefficients on several bands, which covary.
/// It is the Cholesky factor L of the bands' covariance. A vector holds one block of nodes for each band.
/// </summary>
internal sealed class BandMixing
{
    private readonly Matrix<float> _factor;
    private readonly int _firstNode;
    private readonly int _nodes;

    /// <param name="firstNode">Where this scale's nodes start within each block.</param>
    public BandMixing(Matrix<double> covariance, int firstNode, int nodes)
    {
        _factor = covariance.Cholesky().Factor.ToSingle();
        _firstNode = firstNode;
        _nodes = nodes;
    }

    private int Blocks => _factor.RowCount;

    /// <summary>Multiplies by L. The last block comes first, since each needs the earlier ones as they were.</summary>
    public void Mix(float[] vector)
    {
        for (int block = Blocks - 1; block >= 0; block--)
        {
            Scale(vector, block, _factor[block, block]);
            for (int earlier = 0; earlier < block; earlier++)
            {
                Add(vector, earlier, _factor[block, earlier], block);
            }
        }
    }

    /// <summary>Multiplies by the transpose of L.</summary>
    public void MixTransposed(float[] vector)
    {
        for (int block = 0; block < Blocks; block++)
        {
            Scale(vector, block, _factor[block, block]);
            for (int later = block + 1; later < Blocks; later++)
            {
                Add(vector, later, _factor[later, block], block);
            }
        }
    }

    /// <summary>Undoes <see cref="Mix"/>.</summary>
    public void Unmix(float[] vector)
    {
        for (int block = 0; block < Blocks; block++)
        {
            for (int earlier = 0; earlier < block; earlier++)
            {
                Add(vector, earlier, -_factor[block, earlier], block);
            }

            Scale(vector, block, 1 / _factor[block, block]);
        }
    }

    private void Scale(float[] vector, int block, float factor) =>
        TensorPrimitives.Multiply(NodesOf(vector, block), factor, NodesOf(vector, block));

    private void Add(float[] vector, int from, float factor, int to)
    {
        if (factor != 0)
        {
            TensorPrimitives.MultiplyAdd(NodesOf(vector, from), factor, NodesOf(vector, to), NodesOf(vector, to));
        }
    }

    private Span<float> NodesOf(float[] vector, int block) => vector.AsSpan((block * (vector.Length / Blocks)) + _firstNode, _nodes);
}
