using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// The normal equations for the wave of one offset, in each of <see cref="SkyCells"/>. With an amplitude A for each band, a cell's
/// weighted squares fall by 2 Re(Aᴴ g) − Aᴴ N A. Any envelope, and a slightly other offset, can then be tried without the data.
/// </summary>
internal sealed class WaveSums
{
    private readonly Vector2[] _right = new Vector2[SkyCells.Count * Bands.Count];
    private readonly Vector2[][] _normals;
    private readonly Vector2[][] _ofBands = new Vector2[Bands.Count * Bands.Count][];

    /// <param name="pairs">Each band with itself, and each two that a signal combines, the lower number first.</param>
    /// <param name="wanted">By cell.</param>
    public WaveSums(ReflectorPass[] passes, (int First, int Second)[] pairs, Vector3 offsetMetres, bool[] wanted)
    {
        Pairs = pairs;
        _normals = Array.ConvertAll(pairs, _ => new Vector2[SkyCells.Count]);
        bool[] seen = new bool[SkyCells.Count];
        foreach ((int place, (int first, int second)) in pairs.Index())
        {
            _ofBands[(first * Bands.Count) + second] = _ofBands[(second * Bands.Count) + first] = _normals[place];
        }

        foreach (ReflectorPass pass in passes.Where(pass => Array.Exists(pass.Crossings, run => wanted[run.Cell])))
        {
            foreach (Band band in pass.Pass.Bands)
            {
                AddRight(pass, band, offsetMetres, wanted, seen);
            }

            foreach (Series series in pass.Pass.Series)
            {
                AddNormals(pass.Points, series, offsetMetres, wanted);
            }
        }

        Cells = [.. Enumerable.Range(0, SkyCells.Count).Where(cell => seen[cell])];
    }

    public (int First, int Second)[] Pairs { get; }

    /// <summary>Those that have data.</summary>
    public int[] Cells { get; }

    public static (int First, int Second)[] PairsOf(IEnumerable<Signal> signals) =>
    [
        .. (from signal in signals.Distinct()
            from first in signal.Terms
            from second in signal.Terms
            where first.Band <= second.Band
            select ((int)first.Band, (int)second.Band)).Distinct(),
    ];

    /// <summary>
    /// What a longer and a shorter wave explain in a reflector's sky, over what noise would.
    /// Diffuse multipath repeats from pass to pass, so
    /// they look like more than the noise along one pass says. Neither wave is the reflector's on another band, nor its harmonic.
    /// </summary>
    public static double ClutterAround(ReflectorPass[] passes, (int First, int Second)[] pairs, Reflector reflector)
    {
        // About a search's window. The squares of its weights make the narrower bell.
        const float BellCells = 1.7f;
        bool[] lit = Array.ConvertAll(reflector.Envelope, strength => strength > 0.1f);
        double shown = 0;
        double expected = 1e-9;
        foreach (WaveSums sums in ((float[])[0.55f, 1.6f])
            .Select(ratio => new WaveSums(passes, pairs, ratio * reflector.OffsetMetres, lit)))
        {
            foreach ((int pair, (int band, _)) in pairs.Index().Where(entry => entry.Item.First == entry.Item.Second))
            {
                float[] Blurred(Func<int, float> valueOf, float sigma)
                {
                    float[] values = new float[SkyCells.Count];
                    foreach (int cell in sums.Cells)
                    {
                        values[cell] = valueOf(cell);
                    }

                    return SkyCells.Blur(values, sigma);
                }

                float[] real = Blurred(cell => (float)sums.Right(cell, band).Real, BellCells);
                float[] imaginary = Blurred(cell => (float)sums.Right(cell, band).Imaginary, BellCells);
                float[] weights = Blurred(cell => sums._normals[pair][cell].X, BellCells / MathF.Sqrt(2));

                // Each cell counts by its weight, up to the mean one.
                double usual = 1e-9 + sums.Cells.Select(cell => weights[cell]).DefaultIfEmpty().Average();
                shown +=
                    sums.Cells.Sum(cell => ((real[cell] * real[cell]) + (imaginary[cell] * imaginary[cell])) / (weights[cell] + usual));
                expected += sums.Cells.Sum(cell => 2 * weights[cell] / (weights[cell] + usual));
            }
        }

        return Math.Max(1, shown / expected);
    }

    public Complex Right(int cell, int band) => ComplexOf(_right[(cell * Bands.Count) + band]);

    public Complex Normal(int cell, int pair) => ComplexOf(_normals[pair][cell]);

    /// <summary>N times amplitudes.</summary>
    public void Multiply(int cell, ReadOnlySpan<Complex> amplitudes, Span<Complex> product)
    {
        product.Clear();
        for (int pair = 0; pair < Pairs.Length; pair++)
        {
            (int first, int second) = Pairs[pair];
            Complex normal = Normal(cell, pair);
            product[first] += normal * amplitudes[second];
            product[second] += first == second ? 0 : Complex.Conjugate(normal) * amplitudes[first];
        }
    }

    /// <summary>As if a reflector of this offset had not been taken out of the data.</summary>
    public void Restore(Reflector reflector)
    {
        Span<Complex> product = stackalloc Complex[Bands.Count];
        foreach (int cell in Cells)
        {
            Multiply(cell, reflector.AmplitudesMm, product);
            for (int band = 0; band < Bands.Count; band++)
            {
                _right[(cell * Bands.Count) + band] +=
                    reflector.Envelope[cell] * new Vector2((float)product[band].Real, (float)product[band].Imaginary);
            }
        }
    }

    private static Complex ComplexOf(Vector2 value) => new(value.X, value.Y);

    private void AddRight(ReflectorPass pass, Band band, Vector3 offsetMetres, bool[] wanted, bool[] seen)
    {
        float[] weighted = pass.Weighted(band);
        SkyPoint[] points = pass.Points;
        foreach ((int cell, int from, int to) in pass.Crossings)
        {
            Vector2 sum = default;
            for (int i = from; i < to && wanted[cell]; i++)
            {
                sum += weighted[i] * Reflector.PhasorOf(-Vector3.Dot(offsetMetres, points[i].Direction), (int)band);
            }

            _right[(cell * Bands.Count) + (int)band] += sum;
            seen[cell] = wanted[cell];
        }
    }

    // They vary slowly along a pass, so every fourth sample stands for four.
    private void AddNormals(SkyPoint[] points, Series series, Vector3 offsetMetres, bool[] wanted)
    {
        const int Stride = 4;
        (Band Band, float Factor)[] terms = series.Terms;
        Span<Vector2> waves = stackalloc Vector2[terms.Length];
        for (int i = 1; i < series.Length; i += Stride)
        {
            ref readonly SkyPoint point = ref points[series.At[i]];
            if (!wanted[point.Cell])
            {
                continue;
            }

            float path = Vector3.Dot(offsetMetres, point.Direction);
            float step = path - Vector3.Dot(offsetMetres, points[series.At[i - 1]].Direction);
            for (int k = 0; k < terms.Length; k++)
            {
                int band = (int)terms[k].Band;
                float weight = series.Filter.WeightOfWave(i, Reflector.PhasorOf(step, band).X);
                waves[k] = terms[k].Factor * MathF.Sqrt(weight * Stride / 2) * Reflector.PhasorOf(path, band);
                for (int other = 0; other <= k; other++)
                {
                    (Vector2 low, Vector2 high) = terms[other].Band < terms[k].Band ? (waves[other], waves[k]) : (waves[k], waves[other]);
                    _ofBands[(band * Bands.Count) + (int)terms[other].Band][point.Cell] +=
                        new Vector2(Vector2.Dot(low, high), Vector2.Cross(low, high));
                }
            }
        }
    }
}
