using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// The design matrix S of a diffuse field on one group of bands, with the data y and their noise covariance R. No matrix is held:
/// products with them are worked out one "pass" at a time, which is one satellite's way across the sky on one day. A pass has several
/// "series" of samples, and each series observes one band, or a weighted sum of bands.
/// <para>
/// S leads from the coefficients to the samples in three steps, and its transpose takes them backward. First, each band's splines are read
/// at the pass's points, and summed over the "scales", which are the sizes of detail. Second, that is multiplied by the field's local
/// amplitude, which varies over the sky. Third, each series sums its bands. One spline is a "node", and one band's coefficients a "block".
/// </para>
/// </summary>
internal sealed class DiffuseDesign
{
    private readonly Func<Series, float[]?> _dataOf;
    private readonly UsedPass[] _passes;

    // Room for the longest pass. By scale and point: the 16 nodes that reach that point, with their weights.
    private readonly Stencil[][] _stencils;

    // By block and point: the field, and what the series hand back to it.
    private readonly float[][] _fieldMm;
    private readonly float[][] _weighted;

    // For one series at a time.
    private readonly float[] _samples;

    /// <param name="dataOf">Gives null for a series that is to be left out.</param>
    private DiffuseDesign(IEnumerable<Pass> passes, DiffuseCovariance covariance, Band[] bands, Func<Series, float[]?> dataOf)
    {
        Covariance = covariance;
        Layout = new CoefficientLayout(covariance, bands);
        _dataOf = dataOf;
        _passes = [.. passes.Select(Use).OfType<UsedPass>()];
        int longest = _passes.Select(used => used.Pass.Length).DefaultIfEmpty().Max();
        _stencils = Array.ConvertAll(Layout.Lattices, _ => new Stencil[longest]);
        _fieldMm = Array.ConvertAll(bands, _ => new float[longest]);
        _weighted = Array.ConvertAll(bands, _ => new float[longest]);
        _samples = new float[longest];
    }

    public DiffuseCovariance Covariance { get; }

    public CoefficientLayout Layout { get; }

    public bool HasData => _passes.Length > 0;

    /// <summary>The data are what reflectors and trends have left of each series, or the sines of that where it may wrap.</summary>
    public static DiffuseDesign OfSines(IEnumerable<Pass> passes, DiffuseCovariance covariance, Band[] bands) =>
        new(passes, covariance, bands, series => series.Left);

    /// <summary>The data are the cosines, which only the series that may wrap have.</summary>
    public static DiffuseDesign OfCosines(IEnumerable<Pass> passes, DiffuseCovariance covariance, Band[] bands) =>
        new(passes, covariance, bands, series => series.Cosines);

    /// <summary>For the coefficients m, adds Sᵀ R⁻¹ S m to a sum.</summary>
    public void AddWeightedPrediction(float[] coefficientsMm, float[] sum) => AddProduct(coefficientsMm, isMisfit: false, sum);

    /// <summary>For the coefficients m, adds Sᵀ R⁻¹ (y − S m) to a sum.</summary>
    /// <param name="coefficientsMm">Null stands for zeros.</param>
    public void AddWeightedMisfit(float[]? coefficientsMm, float[] sum) => AddProduct(coefficientsMm, isMisfit: true, sum);

    /// <summary>
    /// Roughly how much is known of each node, in units of what is known before any data. That is 1, plus what the samples near the node
    /// say. All series count, so one block of weights serves all bands.
    /// </summary>
    public float[] NodeWeights()
    {
        float[] nodeWeights = new float[Layout.NodesPerBlock];
        Array.Fill(nodeWeights, 1);
        foreach (UsedPass used in _passes)
        {
            Locate(used.Pass);
            for (int scale = 0; scale < Layout.Lattices.Length; scale++)
            {
                Span<float> pointWeights = _samples.AsSpan(0, used.Pass.Length);
                pointWeights.Clear();
                foreach (Series series in used.Series)
                {
                    AddPointWeights(used.Pass, series, scale, pointWeights);
                }

                // The amplitude is in S, and so twice in Sᵀ R⁻¹ S.
                TensorPrimitives.Multiply(pointWeights, used.Amplitudes, pointWeights);
                TensorPrimitives.Multiply(pointWeights, used.Amplitudes, pointWeights);
                SpreadToNodes(_stencils[scale], pointWeights, Layout.NodesIn(nodeWeights, block: 0, scale));
            }
        }

        return nodeWeights;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SpreadToNodes(Stencil[] stencils, ReadOnlySpan<float> amounts, Span<float> nodes)
    {
        for (int i = 0; i < amounts.Length; i++)
        {
            stencils[i].Add(nodes, amounts[i]);
        }
    }

    /// <returns>Null if the pass has no data of these bands.</returns>
    private UsedPass? Use(Pass pass)
    {
        // All bands of one series are in one group, so its first band tells.
        Series[] used = Array.FindAll(pass.Series, series => Layout.Bands.Contains(series.Terms[0].Band) && _dataOf(series) is not null);
        if (used.Length == 0)
        {
            return null;
        }

        int[] blocks = [.. pass.Bands.Intersect(Layout.Bands).Select(Layout.BlockOf)];
        float[] amplitudes = Array.ConvertAll(pass.Points(), point => MathF.Sqrt(point.Read(Covariance.Power)));
        return new UsedPass(pass, used, blocks, amplitudes);
    }

    /// <summary>Adds what each sample of a series says of one scale: that scale's variance in the series, over the noise's.</summary>
    private void AddPointWeights(Pass pass, Series series, int scale, Span<float> pointWeights)
    {
        // The noise is correlated in time, so a sample's weight depends on how fast the signal changes. The scale is taken as a wave that
        // advances by one radian from node to node. Its advance from sample to sample is kept below π, beyond which it would look slower.
        const float MaxAdvanceRadians = 2;
        (Scale spacing, double varianceMm2) = Covariance.Scales[scale];

        // The first two samples give the interval, unless there is a gap between them.
        int intervalSeconds = Math.Min(pass.Seconds[series.At[1]] - pass.Seconds[series.At[0]], Day.IntervalSeconds);
        float advanceRadians = (float)DiffuseScales.DegreesPerSecond * intervalSeconds / spacing.UpDegrees;
        float cosine = MathF.Cos(Math.Min(MaxAdvanceRadians, advanceRadians));

        // Undivided, this would lead to about the node's diagonal element in the normal matrix. Divided by the square of Lattice.Sigma,
        // it would lead to the sum of the node's row within its scale. The weight lies between the two.
        float variance = (float)(Covariance.FactorOf(series.Signal) * varianceMm2) / Lattice.Sigma;
        for (int i = 0; i < series.Length; i++)
        {
            pointWeights[series.At[i]] += variance * series.Filter.WeightOfWave(i, cosine);
        }
    }

    /// <param name="isMisfit">Whether R⁻¹ is applied to y − S m. Otherwise it is applied to S m.</param>
    private void AddProduct(float[]? coefficientsMm, bool isMisfit, float[] sum)
    {
        foreach (UsedPass used in _passes)
        {
            Locate(used.Pass);
            foreach (int block in used.Blocks)
            {
                ReadField(coefficientsMm, block, used.Amplitudes);
                Array.Clear(_weighted[block], 0, used.Pass.Length);
            }

            foreach (Series series in used.Series)
            {
                WeighSeries(used.Pass, series, isMisfit);
            }

            foreach (int block in used.Blocks)
            {
                Span<float> weighted = _weighted[block].AsSpan(0, used.Pass.Length);
                TensorPrimitives.Multiply(weighted, used.Amplitudes, weighted);
                for (int scale = 0; scale < Layout.Lattices.Length; scale++)
                {
                    SpreadToNodes(_stencils[scale], weighted, Layout.NodesIn(sum, block, scale));
                }
            }
        }
    }

    /// <summary>Sets the stencils for a pass's points.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Locate(Pass pass)
    {
        for (int scale = 0; scale < Layout.Lattices.Length; scale++)
        {
            Lattice lattice = Layout.Lattices[scale];
            Stencil[] stencils = _stencils[scale];
            for (int i = 0; i < pass.Length; i++)
            {
                lattice.Locate(pass.Azimuths[i], pass.Elevations[i], out stencils[i]);
            }
        }
    }

    /// <summary>The first two steps of S, for one band along the pass that was last located.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadField(float[]? coefficientsMm, int block, float[] amplitudes)
    {
        Span<float> fieldMm = _fieldMm[block].AsSpan(0, amplitudes.Length);
        fieldMm.Clear();
        if (coefficientsMm is null)
        {
            return;
        }

        for (int scale = 0; scale < Layout.Lattices.Length; scale++)
        {
            Stencil[] stencils = _stencils[scale];
            ReadOnlySpan<float> nodes = Layout.NodesIn(coefficientsMm, block, scale);
            for (int i = 0; i < fieldMm.Length; i++)
            {
                fieldMm[i] += stencils[i].Read(nodes);
            }
        }

        TensorPrimitives.Multiply(fieldMm, amplitudes, fieldMm);
    }

    /// <summary>Sums the bands' fields into one series, multiplies by R⁻¹, and hands the result back to those bands.</summary>
    private void WeighSeries(Pass pass, Series series, bool isMisfit)
    {
        Span<float> samples = _samples.AsSpan(0, series.Length);
        samples.Clear();
        if (isMisfit)
        {
            _dataOf(series)!.CopyTo(samples);
        }

        // A series may lack some of the pass's points. Gather adds from points to samples, and Scatter from samples to points.
        foreach ((Band band, float factor) in series.Terms)
        {
            series.Gather(_fieldMm[Layout.BlockOf(band)].AsSpan(0, pass.Length), isMisfit ? -factor : factor, samples);
        }

        series.Filter.Weigh(samples);
        foreach ((Band band, float factor) in series.Terms)
        {
            series.Scatter(samples, factor, _weighted[Layout.BlockOf(band)].AsSpan(0, pass.Length));
        }
    }

    /// <param name="Series">Those of its series that have data of this group's bands.</param>
    /// <param name="Blocks">Of the bands that it has in common with the group.</param>
    /// <param name="Amplitudes">By point: the root of the field's power in that direction.</param>
    private sealed record UsedPass(Pass Pass, Series[] Series, int[] Blocks, float[] Amplitudes);
}
