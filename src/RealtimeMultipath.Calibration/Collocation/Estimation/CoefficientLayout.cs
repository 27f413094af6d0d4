using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Collocation.Covariance;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// Where each coefficient of a diffuse field lies in the solver's vectors. The field is a sum of "scales", from fine detail to broad. Each
/// scale is a lattice of splines over the sky, and each spline is a "node" with one coefficient on each band. A vector holds one "block"
/// for each band, and a block holds the nodes of one scale after another.
/// <para>
/// A <see cref="DiffuseField"/> keeps the same numbers as "layers", with one array for each scale and band. This class copies between the
/// two forms.
/// </para>
/// </summary>
internal sealed class CoefficientLayout
{
    private readonly DiffuseCovariance _covariance;

    // By scale, and then one more for the end of the block.
    private readonly int[] _firstNodes;

    public CoefficientLayout(DiffuseCovariance covariance, Band[] bands)
    {
        _covariance = covariance;
        Bands = bands;
        Lattices = Array.ConvertAll(covariance.Scales, scale => Lattice.Of(scale.Scale));
        _firstNodes = new int[Lattices.Length + 1];
        for (int scale = 0; scale < Lattices.Length; scale++)
        {
            _firstNodes[scale + 1] = _firstNodes[scale] + Lattices[scale].Nodes;
        }
    }

    /// <summary>By block.</summary>
    public Band[] Bands { get; }

    /// <summary>By scale.</summary>
    public Lattice[] Lattices { get; }

    public int NodesPerBlock => _firstNodes[^1];

    /// <summary>Of a whole vector.</summary>
    public int Length => Bands.Length * NodesPerBlock;

    public int BlockOf(Band band) => Array.IndexOf(Bands, band);

    /// <summary>Where a scale's nodes begin within each block.</summary>
    public int FirstNodeOf(int scale) => _firstNodes[scale];

    public Span<float> BlockIn(float[] vector, int block) => vector.AsSpan(block * NodesPerBlock, NodesPerBlock);

    public Span<float> NodesIn(float[] vector, int block, int scale) =>
        vector.AsSpan((block * NodesPerBlock) + _firstNodes[scale], Lattices[scale].Nodes);

    /// <summary>Moves the layers of these bands into a vector. Where there is no layer, the vector stays as it is.</summary>
    /// <param name="layers">By scale. Those that are copied are removed, so that their memory can be freed.</param>
    public void Take(List<DiffuseField.Layer>[] layers, float[] coefficientsMm)
    {
        for (int scale = 0; scale < Lattices.Length; scale++)
        {
            for (int block = 0; block < Bands.Length; block++)
            {
                int index = layers[scale].FindIndex(layer => layer.Band == (int)Bands[block]);
                if (index >= 0)
                {
                    layers[scale][index].Mm.CopyTo(NodesIn(coefficientsMm, block, scale));
                }
            }

            layers[scale].RemoveAll(layer => Bands.Contains((Band)layer.Band));
        }
    }

    /// <summary>Adds copies of some bands' coefficients to the layers of a field.</summary>
    /// <param name="nodeWeights">
    /// For the nodes of one block: how much is known of each, where 1 is what was known before any data. Null if no errors are wanted.
    /// </param>
    /// <param name="layers">By scale.</param>
    public void Store(float[] coefficientsMm, Band[] bands, float[]? nodeWeights, List<DiffuseField.Layer>[] layers)
    {
        for (int scale = 0; scale < Lattices.Length; scale++)
        {
            // The inverse of a node's weight is the fraction of its variance that the data leave. All these bands use the one array.
            float[] unknownFractions = [];
            if (nodeWeights is not null)
            {
                unknownFractions = new float[Lattices[scale].Nodes];
                TensorPrimitives.Divide(1, NodesIn(nodeWeights, block: 0, scale), unknownFractions);
            }

            foreach (Band band in bands)
            {
                float[] nodesMm = NodesIn(coefficientsMm, BlockOf(band), scale).ToArray();
                layers[scale].Add(new DiffuseField.Layer((int)band, nodesMm, unknownFractions, _covariance.Mm2Of(scale, band)));
            }
        }
    }
}
