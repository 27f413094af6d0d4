using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>Which of the neighbours a station is compared with. Its own multipath shows against both sides.</summary>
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
        if (!_blocks.TryGetValue(key, out Block? block))
        {
            block = new Block(series.Signal, predicted.Length);
            _blocks[key] = block;
        }

        float[] split = series.Split.Length > 0 ? [.. series.Split] : new float[series.Length];
        foreach (float[] values in predicted.Append(observed).Append(split))
        {
            series.Filter.Whiten(values);
        }

        for (int i = 0; i < predicted.Length; i++)
        {
            // The series is a weighted mean of the two sides, and the split is side A less side B.
            double mean = TensorPrimitives.Dot(predicted[i], observed);
            double apart = TensorPrimitives.Dot(predicted[i], split);
            block.Right[(int)Side.Both][i] += mean;
            block.Right[(int)Side.A][i] += mean + ((1 - series.WeightOfA) * apart);
            block.Right[(int)Side.B][i] += mean - (series.WeightOfA * apart);
            for (int k = 0; k <= i; k++)
            {
                block.Products[i, k] += TensorPrimitives.Dot(predicted[i], predicted[k]);
                block.Products[k, i] = block.Products[i, k];
            }
        }
    }

    /// <summary>The scale factor on one regressor. Signals in which that is zero do not count.</summary>
    /// <param name="less">What is taken out of the data first.</param>
    public ScaleFactor Regress(Regressor regressor, Regressor? less = null, Side side = Side.Both)
    {
        SatelliteSums SumsOf(IEnumerable<Block> blocks) => new(
            Product: blocks.Sum(block => block.Product(side, regressor) - (less is null ? 0 : block.Form(regressor, less))),
            Square: blocks.Sum(block => block.Form(regressor, regressor)));

        IEnumerable<SatelliteSums> satellites = _blocks.Where(entry => side != Side.B || entry.Key.HasSideB)
            .GroupBy(entry => entry.Key.Satellite, entry => entry.Value)
            .Select(SumsOf);
        return ScaleFactorOf([.. satellites.Where(satellite => satellite.Square > 0)]);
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
        Vector<double> right = expected * normals.RowSums();
        int count = regressors.Length;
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

    /// <summary>The least-squares scale factor of all satellites together; unknown if no more than two of them really count.</summary>
    private static ScaleFactor ScaleFactorOf(SatelliteSums[] satellites)
    {
        double squares = satellites.Sum(satellite => satellite.Square);
        double estimate = satellites.Sum(satellite => satellite.Product) / squares;

        // The number of equally weighted satellites that would say as much.
        double effectiveCount = squares * squares / satellites.Sum(satellite => satellite.Square * satellite.Square);

        // By the noise model the products' sum has the variance of the squares. That model may be wrong, so the satellites' disagreement
        // counts where it is greater. It is raised for few satellites, which can agree by chance.
        double disagreement = satellites.Sum(satellite => Math.Pow(satellite.Product - (estimate * satellite.Square), 2));
        double variance = Math.Max(squares, disagreement * effectiveCount / (effectiveCount - 2));
        return effectiveCount > 2 ? new ScaleFactor(estimate, Math.Sqrt(variance) / squares) : ScaleFactor.Unknown;
    }

    /// <param name="Product">The sum of prediction times data.</param>
    /// <param name="Square">The sum of the squared prediction.</param>
    private readonly record struct SatelliteSums(double Product, double Square);

    /// <summary>The sums of one signal of one satellite, with a row for each part of the model on each of the signal's bands.</summary>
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

        /// <summary>The sum of a prediction times the data.</summary>
        public double Product(Side side, Regressor regressor) => Right[(int)side] * FactorsOf(regressor);

        /// <summary>The sum of one prediction times another.</summary>
        public double Form(Regressor left, Regressor right)
        {
            Vector<double> factors = FactorsOf(left);
            return factors.AbsoluteMaximum() > 0 ? factors * (Products * FactorsOf(right)) : 0;
        }

        private Vector<double> FactorsOf(Regressor regressor) =>
            Vector<double>.Build.Dense(
                size, i => regressor(signal, i / _terms.Length, _terms[i % _terms.Length].Band, _terms[i % _terms.Length].Factor));
    }
}
