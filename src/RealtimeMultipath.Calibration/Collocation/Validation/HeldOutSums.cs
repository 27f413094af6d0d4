using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

internal enum Side
{
    Both,
    A,
    B,
}

/// <summary>A prediction, as how much of one part of the model on one band it holds in a signal.</summary>
/// <param name="factor">That of the band in the signal.</param>
internal delegate double Regressor(Signal signal, int part, Band band, double factor);

/// <summary>
/// The products of held-out series with each part of a model on each band, all with their noise whitened. Any regression on
/// combinations of those parts follows from them.
/// </summary>
internal sealed class HeldOutSums
{
    private readonly Dictionary<(Signal Signal, Satellite Satellite, bool HasSideB), Block> _blocks = [];

    public bool HasSideB => _blocks.Keys.Any(key => key.HasSideB);

    /// <param name="observed">It is used up.</param>
    /// <param name="predicted">Part after part, one array for each band of the signal. They are used up.</param>
    public void Add(Satellite satellite, Series series, float[] observed, float[][] predicted)
    {
        (Signal, Satellite, bool) key = (series.Signal, satellite, series.Split.Length > 0);
        Block block = _blocks.GetValueOrDefault(key) ?? (_blocks[key] = new Block(series.Signal, predicted.Length));
        float[] split = series.Split.Length > 0 ? [.. series.Split] : new float[series.Length];
        Array.ForEach([.. predicted, observed, split], values => series.Filter.Whiten(values));
        for (int i = 0; i < predicted.Length; i++)
        {
            (double mean, double apart) = (TensorPrimitives.Dot(predicted[i], observed), TensorPrimitives.Dot(predicted[i], split));
            block.Right[(int)Side.Both][i] += mean;
            block.Right[(int)Side.A][i] += mean + ((1 - series.WeightOfA) * apart);
            block.Right[(int)Side.B][i] += mean - (series.WeightOfA * apart);
            for (int k = 0; k <= i; k++)
            {
                block.Products[k, i] = block.Products[i, k] += TensorPrimitives.Dot(predicted[i], predicted[k]);
            }
        }
    }

    /// <summary>The scale factor on one regressor. Signals in which that is zero do not count.</summary>
    /// <param name="less">What is taken out of the data first.</param>
    public ScaleFactor Regress(Regressor regressor, Regressor? less = null, Side side = Side.Both)
    {
        (double Product, double Square)[] satellites =
        [
            .. _blocks.Where(entry => side != Side.B || entry.Key.HasSideB)
                .GroupBy(entry => entry.Key.Satellite, entry => entry.Value)
                .Select(blocks => (
                    blocks.Sum(block => block.Product(side, regressor) - (less is null ? 0 : block.Form(regressor, less))),
                    blocks.Sum(block => block.Form(regressor, regressor))))
                .Where(satellite => satellite.Item2 > 0),
        ];
        double squares = satellites.Sum(satellite => satellite.Square), estimate = satellites.Sum(satellite => satellite.Product) / squares;

        // The noise model may be wrong, so the satellites' disagreement counts where it is greater. Few of them can agree by chance.
        double scatter = satellites.Sum(satellite => Math.Pow(satellite.Product - (estimate * satellite.Square), 2));
        double count = squares * squares / satellites.Sum(satellite => satellite.Square * satellite.Square);
        double sigma = Math.Sqrt(Math.Max(squares, scatter * count / (count - 2))) / squares;
        return count > 2 ? new ScaleFactor(estimate, sigma) : ScaleFactor.Unknown;
    }

    /// <summary>The scale factors on several regressors together, given what is expected of them.</summary>
    /// <param name="shared">The sigma of what they all differ by from the expected scale factor.</param>
    /// <param name="own">That of what each one differs by beyond this.</param>
    /// <param name="less">What is taken out of the data first.</param>
    public ScaleFactor[] RegressJointly(Regressor[] regressors, double expected, double shared, double[] own, Regressor? less = null)
    {
        double Sum(Signal signal, int part, Band band, double factor) => regressors.Sum(regressor => regressor(signal, part, band, factor));
        Matrix<double> normals =
            (Matrix<double>.Build.DenseOfDiagonalArray(Array.ConvertAll(own, sigma => sigma * sigma)) + (shared * shared)).Inverse();
        (Vector<double> right, int count) = (expected * normals.RowSums(), regressors.Length);
        foreach (IGrouping<Signal, Block> blocks in _blocks.Values.GroupBy(block => block.Signal))
        {
            // Each signal's noise is raised to what its satellites show.
            double shown = Regress((signal, part, band, factor) => signal == blocks.Key ? Sum(signal, part, band, factor) : 0, less).Sigma;
            var all = Block.Total([.. blocks]);
            double weight = double.IsFinite(shown) ? 1 / (shown * shown * all.Form(Sum, Sum)) : 0;
            normals += Matrix<double>.Build.Dense(count, count, (i, k) => weight * all.Form(regressors[i], regressors[k]));
            right += Vector<double>.Build.Dense(
                count, i => weight * (all.Product(Side.Both, regressors[i]) - (less is null ? 0 : all.Form(regressors[i], less))));
        }

        Matrix<double> covariance = normals.Inverse();
        return [.. (covariance * right).Select((value, i) => new ScaleFactor(value, Math.Sqrt(covariance[i, i])))];
    }

    private sealed class Block(Signal signal, int size)
    {
        private readonly (Band Band, float Factor)[] _terms = signal.Terms;

        public Signal Signal => signal;

        public Vector<double>[] Right { get; } = [.. Enum.GetValues<Side>().Select(_ => Vector<double>.Build.Dense(size))];

        public Matrix<double> Products { get; } = Matrix<double>.Build.Dense(size, size);

        public static Block Total(Block[] blocks)
        {
            Block total = new(blocks[0].Signal, blocks[0].Products.RowCount);
            foreach (Block block in blocks)
            {
                total.Right[(int)Side.Both] += block.Right[(int)Side.Both];
                total.Products.Add(block.Products, total.Products);
            }

            return total;
        }

        public double Product(Side side, Regressor regressor) => Right[(int)side] * FactorsOf(regressor);

        public double Form(Regressor left, Regressor right) =>
            FactorsOf(left) is var factors && factors.AbsoluteMaximum() > 0 ? factors * (Products * FactorsOf(right)) : 0;

        private Vector<double> FactorsOf(Regressor regressor) =>
            Vector<double>.Build.Dense(
                size, i => regressor(signal, i / _terms.Length, _terms[i % _terms.Length].Band, _terms[i % _terms.Length].Factor));
    }
}
