using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// The best linear estimate of the diffuse field on one group of bands. With G the splines times the root of the bands' covariance, and R
/// the noise, it solves (I + Gᵀ R⁻¹ G) c = Gᵀ R⁻¹ y by conjugate gradients, so that no matrix is ever held.
/// </summary>
internal sealed class DiffuseFit
{
    // Of what all steps so far have explained. The rest changes a map's gain by under a tenth of a point.
    private const double Tolerance = 1e-3;
    private const int MaxIterations = 40;

    // Conjugate gradients work on this many vectors of coefficients.
    private const int Vectors = 4;

    private readonly DiffuseCovariance _covariance;

    // Each band has a block of coefficients.
    private readonly Band[] _bands;
    private readonly BandMixing[] _mixings;
    private readonly (Pass Pass, Series[] Series, int[] Blocks, float[] Amplitudes)[] _passes;
    private readonly Lattice[] _lattices;
    private readonly int[] _starts;
    private readonly Stencil[][] _stencils;
    private readonly float[][] _values;
    private readonly float[][] _weighted;
    private readonly float[] _series;

    private DiffuseFit(IEnumerable<Pass> passes, DiffuseCovariance covariance, Band[] bands, Predicate<Series> counts)
    {
        _covariance = covariance;
        _bands = bands;
        _passes =
        [
            .. passes.Where(pass => Array.Exists(pass.Series, series => counts(series) && bands.Contains(series.Terms[0].Band)))
            .Select(pass => (
                pass,
                Array.FindAll(pass.Series, series => counts(series) && bands.Contains(series.Terms[0].Band)),
                pass.Bands.Intersect(bands).Select(band => Array.IndexOf(bands, band)).ToArray(),
                Array.ConvertAll(pass.Points(), point => MathF.Sqrt(point.Read(covariance.Power))))),
        ];
        _lattices = Array.ConvertAll(covariance.Scales, scale => Lattice.Of(scale.Scale));
        _starts = [.. Enumerable.Range(0, _lattices.Length + 1).Select(count => _lattices.Take(count).Sum(lattice => lattice.Nodes))];
        _mixings = [.. Enumerable.Range(0, _lattices.Length).Select(MixingOf)];
        int longest = _passes.Select(one => one.Pass.Length).DefaultIfEmpty().Max();
        _stencils = Array.ConvertAll(_lattices, _ => new Stencil[longest]);
        _values = Array.ConvertAll(bands, _ => new float[longest]);
        _weighted = Array.ConvertAll(_values, _ => new float[longest]);
        _series = new float[longest];
    }

    private int Nodes => _starts[^1];

    /// <param name="passes">With their filters set for the noise alone.</param>
    /// <param name="linked">See <see cref="Signal.LinkedBands"/>.</param>
    /// <param name="start">An estimate with the same covariance. It is emptied, since a fine one is too large to be held twice.</param>
    public static DiffuseField Run(IReadOnlyList<Pass> passes, DiffuseCovariance covariance, Band[][] linked, DiffuseField? start)
    {
        DiffuseField diffuse = new(covariance);
        long bytesPerBand = sizeof(float) * covariance.Scales.Sum(scale => (long)Lattice.Of(scale.Scale).Nodes);
        foreach (Band[] bands in GroupsOf(linked, covariance))
        {
            Band[][] parts = covariance.SharesCarriers ? Array.FindAll(linked, part => bands.Contains(part[0])) : [bands];
            AddGroup(diffuse, passes, parts, start);
            LargeArrays.Release(Vectors * bands.Length * bytesPerBand);
        }

        return diffuse;
    }

    /// <param name="parts">The group's bands, apart where only the sharing of carriers joins them.</param>
    private static void AddGroup(DiffuseField diffuse, IReadOnlyList<Pass> passes, Band[][] parts, DiffuseField? start)
    {
        DiffuseCovariance covariance = diffuse.Covariance;
        Band[] bands = [.. parts.SelectMany(part => part)];
        float[][] vectors = [.. Enumerable.Repeat<float[]>([], Vectors)];
        DiffuseFit fit = new(passes, covariance, bands, _ => true);
        float[] diagonal = fit.Diagonal();
        float[] solution = fit.Solve(series => series.Left, diagonal, start?.Sines, vectors);

        // The stated error does not count on what a band learns from its neighbours in frequency.
        foreach (Band[] part in parts)
        {
            float[] ofPart = parts.Length == 1 ? diagonal : new DiffuseFit(passes, covariance, part, _ => true).Diagonal();
            fit.Store(solution, part, ofPart, diffuse.Sines);
        }

        foreach (Band[] part in covariance.SharesCarriers ? [bands] : bands.Chunk(1))
        {
            fit = new(passes, covariance with { CommonFractions = null }, part, series => series.Cosines is not null);
            if (fit._passes.Length > 0)
            {
                float[] ofPart = part.Length == bands.Length ? diagonal : fit.Diagonal();
                fit.Store(fit.Solve(series => series.Cosines!, ofPart, start?.Cosines, vectors), part, null, diffuse.Cosines);
            }
        }
    }

    /// <summary>Bands that covary are estimated together. Upper and lower ones are too far apart to share a diffuse field.</summary>
    private static Band[][] GroupsOf(Band[][] linked, DiffuseCovariance covariance)
    {
        Band[] all = [.. linked.SelectMany(group => group)];
        if (covariance.CommonFractions is not null)
        {
            return [all];
        }

        if (!covariance.SharesCarriers)
        {
            return linked;
        }

        bool linksBothHalves = linked.Any(group => group.DistinctBy(CarrierPair.IsUpper).Count() > 1);
        return linksBothHalves ? [all] : [.. all.GroupBy(CarrierPair.IsUpper).Select(half => half.ToArray())];
    }

    private BandMixing MixingOf(int scale)
    {
        Matrix<double> covariance = Matrix<double>.Build.Dense(
            _bands.Length,
            _bands.Length,
            (row, column) => _covariance.Between(scale, _bands[row], _bands[column]) / (Lattice.Sigma * Lattice.Sigma));
        return new BandMixing(covariance, _starts[scale], _lattices[scale].Nodes);
    }

    private void TakeStart(List<DiffuseField.Layer>[] start, float[] millimetres)
    {
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            for (int block = 0; block < _bands.Length; block++)
            {
                start[scale].Find(layer => layer.Band == (int)_bands[block]).Mm?.CopyTo(NodesOf(millimetres, block, scale));
            }

            start[scale].RemoveAll(layer => _bands.Contains((Band)layer.Band));
        }
    }

    /// <param name="vectors">Room to work in, kept from one call to the next.</param>
    /// <returns>The coefficients in millimetres.</returns>
    private float[] Solve(Func<Series, float[]> data, float[] diagonal, List<DiffuseField.Layer>[]? start, float[][] vectors)
    {
        for (int i = 0; i < vectors.Length; i++)
        {
            if (vectors[i].Length != _bands.Length * Nodes)
            {
                vectors[i] = new float[_bands.Length * Nodes];
            }

            Array.Clear(vectors[i]);
        }

        float[] solution = vectors[0];
        float[] left = vectors[1];
        float[] direction = vectors[2];
        float[] change = vectors[3];
        bool hasStart = start is not null;
        if (start is not null)
        {
            TakeStart(start, solution);
        }

        Multiply(hasStart ? solution : null, data, left);
        foreach (BandMixing mixing in _mixings)
        {
            mixing.MixTransposed(left);
            mixing.Unmix(solution);
        }

        TensorPrimitives.Subtract(left, solution, left);
        double explained = hasStart ? ExplainedBy(solution, diagonal) : 0;
        double before = 1;
        for (int count = 0; count < MaxIterations; count++)
        {
            // All bands share one preconditioner. Separate ones would split the ionosphere-free phase otherwise than the model does.
            for (int block = 0; block < _bands.Length; block++)
            {
                TensorPrimitives.Divide(left.AsSpan(block * Nodes, Nodes), diagonal, change.AsSpan(block * Nodes, Nodes));
            }

            double now = TensorPrimitives.Dot(left, change);
            if (now <= 0)
            {
                break;
            }

            TensorPrimitives.MultiplyAdd(direction, (float)(now / before), change, direction);
            MultiplyByNormals(direction, change);
            float step = (float)(now / TensorPrimitives.Dot(direction, change));
            TensorPrimitives.MultiplyAdd(direction, step, solution, solution);
            TensorPrimitives.MultiplyAdd(change, -step, left, left);
            explained = explained + (step * now);
            before = now;
            if (step * now < Tolerance * explained)
            {
                break;
            }
        }

        foreach (BandMixing mixing in _mixings)
        {
            mixing.Mix(solution);
        }

        return solution;
    }

    /// <summary>Gives (I + Gᵀ R⁻¹ G) times a direction. That is mixed in place and unmixed again, which saves a vector.</summary>
    private void MultiplyByNormals(float[] direction, float[] product)
    {
        Array.Clear(product);
        foreach (BandMixing mixing in _mixings)
        {
            mixing.Mix(direction);
        }

        Multiply(direction, null, product);
        foreach (BandMixing mixing in _mixings)
        {
            mixing.Unmix(direction);
            mixing.MixTransposed(product);
        }

        TensorPrimitives.Add(product, direction, product);
    }

    /// <param name="diagonal">Null if the errors are not wanted.</param>
    private void Store(float[] solution, Band[] bands, float[]? diagonal, List<DiffuseField.Layer>[] layers)
    {
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            float[] unknown = diagonal?[_starts[scale].._starts[scale + 1]] ?? [];
            TensorPrimitives.Divide(1, unknown, unknown);
            foreach (Band band in bands)
            {
                float[] nodes = NodesOf(solution, Array.IndexOf(_bands, band), scale).ToArray();
                layers[scale].Add(new DiffuseField.Layer((int)band, nodes, unknown, _covariance.Mm2Of(scale, band)));
            }
        }
    }

    // Roughly, which is enough to know when to stop.
    private static double ExplainedBy(float[] solution, float[] diagonal)
    {
        // The diagonal holds a node's whole row, which is about five times too much. Too little only costs a step.
        const double Fraction = 0.2;
        double sum = 0;
        for (int i = 0; i < solution.Length; i++)
        {
            sum += solution[i] * solution[i] * diagonal[i % diagonal.Length];
        }

        return Fraction * sum;
    }

    private Span<float> NodesOf(float[] vector, int block, int scale) =>
        vector.AsSpan((block * Nodes) + _starts[scale], _lattices[scale].Nodes);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Locate(Pass pass)
    {
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            Lattice lattice = _lattices[scale];
            Stencil[] stencils = _stencils[scale];
            for (int i = 0; i < pass.Length; i++)
            {
                lattice.Locate(pass.Azimuths[i], pass.Elevations[i], out stencils[i]);
            }
        }
    }

    /// <summary>
    /// With S the bare splines, adds Sᵀ R⁻¹ S times some coefficients in millimetres to a sum.
    /// If there are data, it adds Sᵀ R⁻¹ times what the coefficients leave of them.
    /// </summary>
    private void Multiply(float[]? coefficients, Func<Series, float[]>? data, float[] sum)
    {
        foreach ((Pass pass, Series[] all, int[] blocks, float[] amplitudes) in _passes)
        {
            Locate(pass);
            foreach (int block in blocks)
            {
                Array.Clear(_weighted[block], 0, pass.Length);
                Gather(coefficients, block, amplitudes);
            }

            foreach (Series series in all)
            {
                Weigh(pass, series, data?.Invoke(series));
            }

            foreach (int block in blocks)
            {
                Span<float> weighted = _weighted[block].AsSpan(0, pass.Length);
                TensorPrimitives.Multiply(weighted, amplitudes, weighted);
                for (int scale = 0; scale < _lattices.Length; scale++)
                {
                    Scatter(_stencils[scale], weighted, NodesOf(sum, block, scale));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Gather(float[]? coefficients, int block, float[] amplitudes)
    {
        Span<float> values = _values[block].AsSpan(0, amplitudes.Length);
        values.Clear();
        for (int scale = 0; scale < _lattices.Length && coefficients is not null; scale++)
        {
            Stencil[] stencils = _stencils[scale];
            ReadOnlySpan<float> nodes = NodesOf(coefficients, block, scale);
            for (int i = 0; i < values.Length; i++)
            {
                values[i] += stencils[i].Read(nodes);
            }
        }

        TensorPrimitives.Multiply(values, amplitudes, values);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Scatter(Stencil[] stencils, ReadOnlySpan<float> amounts, Span<float> nodes)
    {
        for (int i = 0; i < amounts.Length; i++)
        {
            stencils[i].Add(nodes, amounts[i]);
        }
    }

    private void Weigh(Pass pass, Series series, float[]? data)
    {
        Span<float> samples = _series.AsSpan(0, series.Length);
        samples.Clear();
        data?.CopyTo(samples);
        (int Block, float Factor)[] terms = Array.ConvertAll(series.Terms, term => (Array.IndexOf(_bands, term.Band), term.Factor));
        foreach ((int block, float factor) in terms)
        {
            series.Gather(_values[block].AsSpan(0, pass.Length), data is null ? factor : -factor, samples);
        }

        series.Filter.Weigh(samples);
        foreach ((int block, float factor) in terms)
        {
            series.Scatter(samples, factor, _weighted[block].AsSpan(0, pass.Length));
        }
    }

    /// <summary>Roughly each node's weight: one from the model, and what the data say of a wave as long as its scale.</summary>
    private float[] Diagonal()
    {
        float[] diagonal = new float[Nodes];
        Array.Fill(diagonal, 1);
        foreach ((Pass pass, Series[] all, _, float[] amplitudes) in _passes)
        {
            Locate(pass);
            for (int scale = 0; scale < _lattices.Length; scale++)
            {
                Span<float> weights = _series.AsSpan(0, pass.Length);
                weights.Clear();
                foreach (Series series in all)
                {
                    int seconds = Math.Min(pass.Seconds[series.At[1]] - pass.Seconds[series.At[0]], Day.IntervalSeconds);
                    float cosine =
                        MathF.Cos(Math.Min(2, (float)DiffuseScales.DegreesPerSecond * seconds / _covariance.Scales[scale].Scale.UpDegrees));
                    float variance = (float)(_covariance.FactorOf(series.Signal) * _covariance.Scales[scale].Mm2) / Lattice.Sigma;
                    for (int i = 0; i < series.Length; i++)
                    {
                        weights[series.At[i]] += variance * series.Filter.WeightOfWave(i, cosine);
                    }
                }

                TensorPrimitives.Multiply(weights, amplitudes, weights);
                TensorPrimitives.Multiply(weights, amplitudes, weights);
                Scatter(_stencils[scale], weights, diagonal.AsSpan(_starts[scale]));
            }
        }

        return diagonal;
    }
}
