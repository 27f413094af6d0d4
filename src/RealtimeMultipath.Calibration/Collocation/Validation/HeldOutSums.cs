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
/// <param name="share">That of the band in the signal.</param>
internal delegate double Mix(Signal signal, int part, Band band, double share);

/// <summary>
/// The products of held-out series with each part of a model on each band, all with their noise whitened. Any regression on
/// mixes of those parts follows from them.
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
            block.Right[(int)Side.A][i] += mean + ((1 - series.ShareOfA) * apart);
            block.Right[(int)Side.B][i] += mean - (series.ShareOfA * apart);
            for (int k = 0; k <= i; k++)
            {
                block.Products[k, i] = block.Products[i, k] += TensorPrimitives.Dot(predicted[i], predicted[k]);
            }
        }
    }

    /// <summary>The slope on one mix. Signals in which that is zero do not count.</summary>
    /// <param name="less">What is taken out of the data first.</param>
    public Slope SlopeOn(Mix mix, Mix? less = null, Side side = Side.Both)
    {
        (double Product, double Square)[] satellites =
        [
            .. _blocks.Where(entry => side != Side.B || entry.Key.HasSideB)
                .GroupBy(entry => entry.Key.Satellite, entry => entry.Value)
                .Select(blocks => (
                    blocks.Sum(block => block.Product(side, mix) - (less is null ? 0 : block.Form(mix, less))),
                    blocks.Sum(block => block.Form(mix, mix))))
                .Where(satellite => satellite.Item2 > 0),
        ];
        double squares = satellites.Sum(satellite => satellite.Square), slope = satellites.Sum(satellite => satellite.Product) / squares;

        // The noise model may be wrong, so the satellites' disagreement counts where it is greater. Few of them can agree by chance.
        double scatter = satellites.Sum(satellite => Math.Pow(satellite.Product - (slope * satellite.Square), 2));
        double count = squares * squares / satellites.Sum(satellite => satellite.Square * satellite.Square);
        return count > 2 ? new Slope(slope, Math.Sqrt(Math.Max(squares, scatter * count / (count - 2))) / squares) : Slope.Unknown;
    }

    /// <summary>The slopes on several mixes together, given what is expected of them.</summary>
    /// <param name="shared">The sigma of what they all differ by from the expected slope.</param>
    /// <param name="own">That of what each one differs by beyond this.</param>
    /// <param name="less">What is taken out of the data first.</param>
    public Slope[] SlopesOn(Mix[] mixes, double expected, double shared, double[] own, Mix? less = null)
    {
        double Sum(Signal signal, int part, Band band, double share) => mixes.Sum(mix => mix(signal, part, band, share));
        Matrix<double> normals =
            (Matrix<double>.Build.DenseOfDiagonalArray(Array.ConvertAll(own, sigma => sigma * sigma)) + (shared * shared)).Inverse();
        Vector<double> right = expected * normals.RowSums();
        foreach (IGrouping<Signal, Block> blocks in _blocks.Values.GroupBy(block => block.Signal))
        {
            // Each signal's noise is raised to what its satellites show.
            double shown = SlopeOn((signal, part, band, share) => signal == blocks.Key ? Sum(signal, part, band, share) : 0, less).Sigma;
            var all = Block.Total([.. blocks]);
            double weight = double.IsFinite(shown) ? 1 / (shown * shown * all.Form(Sum, Sum)) : 0;
            normals += Matrix<double>.Build.Dense(mixes.Length, mixes.Length, (i, k) => weight * all.Form(mixes[i], mixes[k]));
            right += Vector<double>.Build.Dense(
                mixes.Length, i => weight * (all.Product(Side.Both, mixes[i]) - (less is null ? 0 : all.Form(mixes[i], less))));
        }

        Matrix<double> covariance = normals.Inverse();
        return [.. (covariance * right).Select((value, i) => new Slope(value, Math.Sqrt(covariance[i, i])))];
    }

    private sealed class Block(Signal signal, int size)
    {
        private readonly (Band Band, float Share)[] _terms = signal.Terms;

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

        public double Product(Side side, Mix mix) => Right[(int)side] * FactorsOf(mix);

        public double Form(Mix left, Mix right) =>
            FactorsOf(left) is var factors && factors.AbsoluteMaximum() > 0 ? factors * (Products * FactorsOf(right)) : 0;

        private Vector<double> FactorsOf(Mix mix) =>
            Vector<double>.Build.Dense(
                size, i => mix(signal, i / _terms.Length, _terms[i % _terms.Length].Band, _terms[i % _terms.Length].Share));
    }
}
