using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// The best linear estimate of the patches on one group of linked bands. With G the splines times their sigmas and R the noise,
/// it solves (I + Gᵀ R⁻¹ G) c = Gᵀ R⁻¹ y by conjugate gradients, so that no matrix is ever held.
/// </summary>
internal sealed class PatchFit
{
    // Of what all steps so far have explained. The rest changes a map's gain by under a tenth of a point.
    private const double Tolerance = 1e-3;
    private const int MaxIterations = 40;

    private readonly PatchCovariance _covariance;
    private readonly Band[] _bands;

    // Each band has a block of coefficients. The common part, if there is one, has the last.
    private readonly int[] _common;
    private readonly int _blocks;
    private readonly (Pass Pass, Series[] Series, int[] Blocks, float[] Amplitudes)[] _passes;
    private readonly Lattice[] _lattices;
    private readonly int[] _starts;
    private readonly Stencil[][] _stencils;
    private readonly float[][] _values;
    private readonly float[][] _weighted;
    private readonly float[] _series;

    private PatchFit(IEnumerable<Pass> passes, PatchCovariance covariance, Band[] bands, Predicate<Series> counts)
    {
        (_covariance, _bands) = (covariance, bands);
        (_common, _blocks) = covariance.CommonFractions is null ? ([], bands.Length) : ((int[])[bands.Length], bands.Length + 1);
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
        int longest = _passes.Select(one => one.Pass.Length).DefaultIfEmpty().Max();
        _stencils = Array.ConvertAll(_lattices, _ => new Stencil[longest]);
        _values = [.. Enumerable.Range(0, _blocks).Select(_ => new float[longest])];
        (_weighted, _series) = (Array.ConvertAll(_values, _ => new float[longest]), new float[longest]);
    }

    private int Nodes => _starts[^1];

    /// <param name="passes">With their filters set for the noise alone.</param>
    /// <param name="start">An estimate with the same covariance. It is emptied, since a fine one is too large to be held twice.</param>
    public static Patches Run(IReadOnlyList<Pass> passes, PatchCovariance covariance, IEnumerable<Band[]> groups, Patches? start)
    {
        Patches patches = new(covariance);
        float[][] vectors = [[], [], [], []];
        foreach (Band[] bands in covariance.CommonFractions is null ? groups : [[.. groups.SelectMany(group => group)]])
        {
            PatchFit fit = new(passes, covariance, bands, _ => true);
            float[] diagonal = fit.Diagonal();
            fit.Store(fit.Solve(series => series.Left, diagonal, start?.Sines, vectors), diagonal, patches.Sines);
            foreach (Band band in bands)
            {
                fit = new(passes, covariance with { CommonFractions = null }, [band], series => series.Cosines is not null);
                if (fit._passes.Length > 0)
                {
                    diagonal = bands.Length > 1 ? fit.Diagonal() : diagonal;
                    fit.Store(fit.Solve(series => series.Cosines!, diagonal, start?.Cosines, vectors), null, patches.Cosines);
                }
            }
        }

        return patches;
    }

    /// <returns>False if there is none. A start does not say how much of it is common, so with such a part it is of no use.</returns>
    private bool TakeStart(List<Patches.Layer>[]? start, float[] solution)
    {
        for (int scale = 0; scale < _lattices.Length && start is not null; scale++)
        {
            for (int block = 0; block < _bands.Length && _common.Length == 0; block++)
            {
                if (start[scale].Find(layer => layer.Band == (int)_bands[block]).Mm is { } nodes)
                {
                    TensorPrimitives.Divide(nodes, SigmaOf(block, scale), NodesOf(solution, block, scale));
                }
            }

            start[scale].RemoveAll(layer => _bands.Contains((Band)layer.Band));
        }

        return start is not null && _common.Length == 0;
    }

    /// <param name="vectors">Room to work in, kept from one call to the next.</param>
    private float[] Solve(Func<Series, float[]> data, float[] diagonal, List<Patches.Layer>[]? start, float[][] vectors)
    {
        for (int i = 0; i < vectors.Length; i++)
        {
            Array.Clear(vectors[i] = vectors[i].Length == _blocks * Nodes ? vectors[i] : new float[_blocks * Nodes]);
        }

        (float[] solution, float[] left, float[] direction, float[] change) = (vectors[0], vectors[1], vectors[2], vectors[3]);
        bool hasStart = TakeStart(start, solution);
        TensorPrimitives.Negate(solution, left);
        Multiply(hasStart ? solution : null, data, left);
        (double explained, double before) = (hasStart ? ExplainedBy(solution, diagonal) : 0, 1);
        for (int count = 0; count < MaxIterations; count++)
        {
            // All bands share one preconditioner. Separate ones would split the ionosphere-free phase otherwise than the model does.
            for (int block = 0; block < _blocks; block++)
            {
                TensorPrimitives.Divide(left.AsSpan(block * Nodes, Nodes), diagonal, change.AsSpan(block * Nodes, Nodes));
            }

            double now = TensorPrimitives.Dot(left, change);
            if (now <= 0)
            {
                break;
            }

            TensorPrimitives.MultiplyAdd(direction, (float)(now / before), change, direction);
            direction.CopyTo(change, 0);
            Multiply(direction, null, change);
            float step = (float)(now / TensorPrimitives.Dot(direction, change));
            TensorPrimitives.MultiplyAdd(direction, step, solution, solution);
            TensorPrimitives.MultiplyAdd(change, -step, left, left);
            (explained, before) = (explained + (step * now), now);
            if (step * now < Tolerance * explained)
            {
                break;
            }
        }

        return solution;
    }

    /// <param name="diagonal">Null if the errors are not wanted.</param>
    private void Store(float[] solution, float[]? diagonal, List<Patches.Layer>[] layers)
    {
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            float[] unknown = diagonal?[_starts[scale].._starts[scale + 1]] ?? [];
            TensorPrimitives.Divide(1, unknown, unknown);
            for (int block = 0; block < _bands.Length; block++)
            {
                float[] nodes = NodesOf(solution, block, scale).ToArray();
                TensorPrimitives.Multiply(nodes, SigmaOf(block, scale), nodes);
                Array.ForEach(
                    _common, last => TensorPrimitives.MultiplyAdd(NodesOf(solution, last, scale), SigmaOf(last, scale), nodes, nodes));
                layers[scale].Add(new Patches.Layer((int)_bands[block], nodes, unknown, _covariance.Mm2Of(scale, _bands[block])));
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

    private float SigmaOf(int block, int scale) =>
        _covariance.SigmaMmOf(scale, block < _bands.Length ? _bands[block] : null) / Lattice.Sigma;

    private Span<float> NodesOf(float[] vector, int block, int scale) =>
        vector.AsSpan((block * Nodes) + _starts[scale], _lattices[scale].Nodes);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Locate(Pass pass)
    {
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            (Lattice lattice, Stencil[] stencils) = (_lattices[scale], _stencils[scale]);
            for (int i = 0; i < pass.Length; i++)
            {
                lattice.Locate(pass.Azimuths[i], pass.Elevations[i], out stencils[i]);
            }
        }
    }

    /// <summary>Adds Gᵀ R⁻¹ G times some coefficients to a sum, or if there are data, Gᵀ R⁻¹ times what those leave of them.</summary>
    private void Multiply(float[]? coefficients, Func<Series, float[]>? data, float[] sum)
    {
        foreach ((Pass pass, Series[] all, int[] blocks, float[] amplitudes) in _passes)
        {
            Locate(pass);
            foreach (int block in (int[])[.. blocks, .. _common])
            {
                Array.Clear(_weighted[block], 0, pass.Length);
                Gather(coefficients, block, amplitudes);
            }

            foreach (Series series in all)
            {
                Weigh(pass, series, data?.Invoke(series));
            }

            foreach (int block in (int[])[.. blocks, .. _common])
            {
                Span<float> weighted = _weighted[block].AsSpan(0, pass.Length);
                TensorPrimitives.Multiply(weighted, amplitudes, weighted);
                for (int scale = 0; scale < _lattices.Length; scale++)
                {
                    Scatter(_stencils[scale], weighted, SigmaOf(block, scale), NodesOf(sum, block, scale));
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
            (Stencil[] stencils, float sigma) = (_stencils[scale], SigmaOf(block, scale));
            ReadOnlySpan<float> nodes = NodesOf(coefficients, block, scale);
            for (int i = 0; i < values.Length; i++)
            {
                values[i] += sigma * stencils[i].Read(nodes);
            }
        }

        TensorPrimitives.Multiply(values, amplitudes, values);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Scatter(Stencil[] stencils, ReadOnlySpan<float> amounts, float factor, Span<float> nodes)
    {
        for (int i = 0; i < amounts.Length; i++)
        {
            stencils[i].Add(nodes, factor * amounts[i]);
        }
    }

    private void Weigh(Pass pass, Series series, float[]? data)
    {
        Span<float> samples = _series.AsSpan(0, series.Length);
        samples.Clear();
        data?.CopyTo(samples);
        (int Block, float Factor)[] terms =
        [
            .. series.Terms.Select(term => (Array.IndexOf(_bands, term.Band), term.Factor)),
            .. _common.Select(last => (last, series.Terms.Sum(term => term.Factor))),
        ];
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

    /// <summary>Roughly each node's weight: one from the model, and what the data say of a wave as long as its patch.</summary>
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
                        MathF.Cos(Math.Min(2, (float)PatchSizes.DegreesPerSecond * seconds / _covariance.Scales[scale].Scale.UpDegrees));
                    float variance = (float)(_covariance.FactorOf(series.Signal) * _covariance.Scales[scale].Mm2) / Lattice.Sigma;
                    for (int i = 0; i < series.Length; i++)
                    {
                        weights[series.At[i]] += variance * series.Filter.WeightOfWave(i, cosine);
                    }
                }

                TensorPrimitives.Multiply(weights, amplitudes, weights);
                TensorPrimitives.Multiply(weights, amplitudes, weights);
                Scatter(_stencils[scale], weights, 1, diagonal.AsSpan(_starts[scale]));
            }
        }

        return diagonal;
    }
}
