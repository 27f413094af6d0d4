using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RealtimeMultipath.Calibration.Collocation.Covariance;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// Finds the best linear estimate of a diffuse field's spline coefficients on one group of bands.
/// <para>
/// The data are y = S m + noise, where m are the coefficients in millimetres, S is the <see cref="DiffuseDesign"/>, and the noise has the
/// covariance R. Different splines are independent, but one spline's coefficients on several bands may covary. So m is written as L c,
/// where L is the root of that covariance, and the unknowns c are independent with a variance of 1. To "mix" is to multiply by L.
/// </para>
/// <para>
/// With G = S L, the estimate solves (I + Gᵀ R⁻¹ G) c = Gᵀ R⁻¹ y. That is done by preconditioned conjugate gradients, which need only
/// products with the matrix, so that the matrix is never held.
/// </para>
/// </summary>
internal sealed class DiffuseSolver
{
    /// <summary>How many vectors of coefficients a solver holds.</summary>
    public const int Vectors = 4;

    // The solver stops at a step that explains less than this fraction of what all steps so far have. The rest changes a map's gain by
    // under a tenth of a percentage point.
    private const double Tolerance = 1e-3;
    private const int MaxSteps = 40;

    // These are large, so they are kept from one solution to the next.
    private float[] _solution = [];
    private float[] _residual = [];
    private float[] _direction = [];
    private float[] _scratch = [];

    /// <param name="nodeWeights">For each spline, roughly its diagonal element in the matrix. This is the preconditioner.</param>
    /// <param name="start">An earlier estimate to go on from, by scale. The layers of the design's bands are taken out of it.</param>
    /// <returns>The coefficients in millimetres, in the design's layout. The next call overwrites them.</returns>
    public float[] Solve(DiffuseDesign design, float[] nodeWeights, List<DiffuseField.Layer>[]? start)
    {
        CoefficientLayout layout = design.Layout;
        BandMixing[] mixings = [.. Enumerable.Range(0, layout.Lattices.Length).Select(scale => MixingOf(design, scale))];
        Reset(ref _solution, layout.Length);
        Reset(ref _residual, layout.Length);
        Reset(ref _direction, layout.Length);
        Reset(ref _scratch, layout.Length);
        if (start is not null)
        {
            layout.Take(start, _solution);
        }

        // The residual of the normal equations is Lᵀ Sᵀ R⁻¹ (y − S m) − c. The solution holds m before this, and c after it.
        design.AddWeightedMisfit(start is null ? null : _solution, _residual);
        foreach (BandMixing mixing in mixings)
        {
            mixing.MixTransposed(_residual);
            mixing.Unmix(_solution);
        }

        TensorPrimitives.Subtract(_residual, _solution, _residual);
        Iterate(design, mixings, nodeWeights, explained: start is null ? 0 : RoughlyExplainedBy(_solution, nodeWeights));
        foreach (BandMixing mixing in mixings)
        {
            mixing.Mix(_solution);
        }

        return _solution;
    }

    private static void Reset(ref float[] vector, int length)
    {
        if (vector.Length != length)
        {
            vector = new float[length];
        }

        Array.Clear(vector);
    }

    /// <summary>The part of L for the splines of one scale, which is one size of detail.</summary>
    private static BandMixing MixingOf(DiffuseDesign design, int scale)
    {
        // The covariance is that of the field. Coefficients with a sigma of 1 give a field with a sigma of Lattice.Sigma.
        CoefficientLayout layout = design.Layout;
        Band[] bands = layout.Bands;
        double Between(int row, int column) =>
            design.Covariance.Between(scale, bands[row], bands[column]) / (Lattice.Sigma * Lattice.Sigma);
        Matrix<double> covariance = Matrix<double>.Build.Dense(bands.Length, bands.Length, Between);
        return new BandMixing(covariance, layout.FirstNodeOf(scale), layout.Lattices[scale].Nodes);
    }

    /// <summary>By how much an earlier estimate lowers the weighted squares. It only serves to know when to stop.</summary>
    private static double RoughlyExplainedBy(float[] solution, float[] nodeWeights)
    {
        // The exact value is c times the matrix times c. The nodes' weights take in the splines around each node too, and overstate that.
        // So only a fifth is counted. Too little only costs a step.
        const double Fraction = 0.2;
        double sum = 0;
        for (int i = 0; i < solution.Length; i++)
        {
            // The vector has a block for each band, and the weights are the same in each block.
            sum += solution[i] * solution[i] * nodeWeights[i % nodeWeights.Length];
        }

        return Fraction * sum;
    }

    /// <summary>Gives (I + Gᵀ R⁻¹ G) times a direction. That is mixed in place and unmixed again, which saves a vector.</summary>
    private static void MultiplyByNormals(DiffuseDesign design, BandMixing[] mixings, float[] direction, float[] product)
    {
        Array.Clear(product);
        foreach (BandMixing mixing in mixings)
        {
            mixing.Mix(direction);
        }

        design.AddWeightedPrediction(direction, product);
        foreach (BandMixing mixing in mixings)
        {
            mixing.Unmix(direction);
            mixing.MixTransposed(product);
        }

        TensorPrimitives.Add(product, direction, product);
    }

    /// <param name="explained">By how much the solution so far lowers the weighted squares.</param>
    private void Iterate(DiffuseDesign design, BandMixing[] mixings, float[] nodeWeights, double explained)
    {
        // The first direction is zero, so any number will do here.
        double earlierSquares = 1;
        for (int step = 0; step < MaxSteps; step++)
        {
            float[] preconditioned = _scratch;
            Precondition(design.Layout, nodeWeights, preconditioned);
            double squares = TensorPrimitives.Dot(_residual, preconditioned);
            if (squares <= 0)
            {
                return;
            }

            // The new direction keeps so much of the last that it is conjugate to it. MultiplyAdd(a, b, c, d) sets d to a b + c.
            TensorPrimitives.MultiplyAdd(_direction, (float)(squares / earlierSquares), preconditioned, _direction);
            earlierSquares = squares;

            // The step goes to the least squares along that direction. The preconditioned residual is no longer needed.
            float[] normalsTimesDirection = _scratch;
            MultiplyByNormals(design, mixings, _direction, normalsTimesDirection);
            float length = (float)(squares / TensorPrimitives.Dot(_direction, normalsTimesDirection));
            TensorPrimitives.MultiplyAdd(_direction, length, _solution, _solution);
            TensorPrimitives.MultiplyAdd(normalsTimesDirection, -length, _residual, _residual);

            double explainedByStep = length * squares;
            explained += explainedByStep;
            if (explainedByStep < Tolerance * explained)
            {
                return;
            }
        }
    }

    // All bands share one preconditioner. Separate ones would split the ionosphere-free phase otherwise than the model does.
    private void Precondition(CoefficientLayout layout, float[] nodeWeights, float[] result)
    {
        for (int block = 0; block < layout.Bands.Length; block++)
        {
            TensorPrimitives.Divide(layout.BlockIn(_residual, block), nodeWeights, layout.BlockIn(result, block));
        }
    }
}
