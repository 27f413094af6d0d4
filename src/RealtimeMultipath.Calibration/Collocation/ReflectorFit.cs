using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RealtimeMultipath.Gnss;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace RealtimeMultipath.Calibration.Collocation;

/// <param name="Sums">Used up by the fit.</param>
internal sealed record ChannelData(Channel Channel, SectorSums Sums, NoiseSpectrum Noise);

/// <summary>Explains one sector by plane reflectors. Each is estimated by collocation from all channels together.</summary>
internal sealed class ReflectorFit(ChannelData[] channels, int sector)
{
    private const int MaxReflectors = 6;

    // A cosine and a sine for each half of the bands.
    private const int Unknowns = 4;
    private const double NotableMm = 1;

    private static readonly Matrix<double> Identity = Matrix<double>.Build.DenseIdentity(Unknowns);

    private readonly float[][] _shapes = [.. Enumerable.Range(0, Unknowns).Select(_ => new float[Sectors.Steps])];
    private readonly float[] _scratch = new float[Sectors.Steps];
    private readonly List<Reflector> _found = [];

    public static RoofModel Run(ChannelData[] channels)
    {
        RoofModel model = new();
        for (int sector = 0; sector < Sectors.Count; sector++)
        {
            new ReflectorFit(channels, sector).AddTo(model);
        }

        return model;
    }

    private void AddTo(RoofModel model)
    {
        ReflectorSearch search = new(channels, sector);
        while (_found.Count < MaxReflectors && search.Next() is var (plane, clutter))
        {
            _found.Add(Take(plane, clutter));

            // An earlier one was fitted with the new one still in its way.
            for (int i = 0; i < _found.Count - 1; i++)
            {
                Subtract(_found[i].Plane, -_found[i].Amplitudes);
                _found[i] = Take(_found[i].Plane, clutter);
            }
        }

        foreach ((Plane plane, Column amplitudes, double variance, _) in _found)
        {
            foreach (Band band in Bands.All)
            {
                AddWave(model.Millimetres[(int)band].Sector(sector), [(band, 1)], plane, amplitudes);
            }

            TensorPrimitives.Multiply(plane.Envelope, plane.Envelope, _scratch);
            TensorPrimitives.MultiplyAdd(_scratch, (float)variance, model.Variances.Sector(sector), model.Variances.Sector(sector));
            model.DeepestMetres = Math.Max(model.DeepestMetres, amplitudes.L2Norm() / Math.Sqrt(2) > NotableMm ? plane.DepthMetres : 0);
        }
    }

    // A plane that fits only roughly is patched up with waves that cancel in the ionosphere-free phase, and harm each carrier.
    private Reflector Take(Plane rough, double clutter)
    {
        int depth = rough.Depth / Waves.Refinement;
        double[] trusts = Array.ConvertAll(channels, data =>
            2 / (data.Noise.At(0, depth) + data.Noise.At(1, depth)) / (data.Channel.Kind == ChannelKind.IonosphereFree ? clutter : 1));
        Reflector best = Estimate(rough, trusts);
        HashSet<Plane> tried = [rough];
        while (best.Plane.Neighbours().Where(tried.Add).Select(plane => Estimate(plane, trusts)).MaxBy(next => next.Explained) is { } next
            && next.Explained > best.Explained)
        {
            best = next;
        }

        Subtract(best.Plane, best.Amplitudes);
        return best;
    }

    private Reflector Estimate(Plane plane, double[] trusts)
    {
        double[] matrix = new double[Unknowns * Unknowns], first = new double[Unknowns], second = new double[Unknowns];
        foreach (((Channel channel, SectorSums sums, _), double trust) in channels.Zip(trusts))
        {
            Shape(channel.Terms, plane);
            for (int i = 0; i < Unknowns; i++)
            {
                first[i] += trust * TensorPrimitives.Dot(_shapes[i], sums.A.Sector(sector));
                second[i] += trust * TensorPrimitives.Dot(_shapes[i], sums.B.Sector(sector));
                TensorPrimitives.Multiply(_shapes[i], sums.Weights.Sector(sector), _scratch);
                for (int k = 0; k <= i; k++)
                {
                    matrix[(k * Unknowns) + i] = matrix[(i * Unknowns) + k] += trust * TensorPrimitives.Dot(_scratch, _shapes[k]);
                }
            }
        }

        // The prior variance is the power that both groups of neighbours confirm. What only one shows is not this station's.
        Matrix<double> normals = Matrix<double>.Build.Dense(Unknowns, Unknowns, matrix);
        (Column a, Column b) = (Column.Build.Dense(first), Column.Build.Dense(second));
        double prior = Math.Max(1e-6, ((a * b) - normals.Trace()) / (1e-9 + TensorPrimitives.SumOfSquares<double>(matrix)));
        Matrix<double> covariance = (normals + (Identity / prior)).Inverse();
        Column mean = (a + b) / 2, amplitudes = covariance * mean;
        double confirmed = a * (covariance * b);
        return new Reflector(
            plane,
            amplitudes * (confirmed > 0 ? confirmed / (mean * amplitudes) : 0),
            covariance.Trace() / Unknowns,
            confirmed);
    }

    private void Subtract(Plane plane, Column amplitudes)
    {
        foreach ((Channel channel, SectorSums sums, _) in channels)
        {
            Array.Clear(_scratch);
            AddWave(_scratch, channel.Terms, plane, -amplitudes);
            TensorPrimitives.MultiplyAdd(_scratch, sums.Weights.Sector(sector), sums.A.Sector(sector), sums.A.Sector(sector));
            TensorPrimitives.MultiplyAdd(_scratch, sums.Weights.Sector(sector), sums.B.Sector(sector), sums.B.Sector(sector));
        }
    }

    private void AddWave(Span<float> sum, (Band Band, double Share)[] terms, Plane plane, Column amplitudes)
    {
        Shape(terms, plane);
        for (int i = 0; i < Unknowns; i++)
        {
            TensorPrimitives.MultiplyAdd(_shapes[i], (float)amplitudes[i], sum, sum);
        }
    }

    /// <summary>Sets how each unknown shows in a combination of bands.</summary>
    private void Shape((Band Band, double Share)[] terms, Plane plane)
    {
        for (int i = 0; i < Unknowns; i++)
        {
            Array.Clear(_shapes[i]);
            foreach ((Band band, double share) in terms)
            {
                if (Waves.HalfOf(band) == i / 2)
                {
                    TensorPrimitives.MultiplyAdd(Waves.Of(band, plane.Depth, i % 2), (float)share, _shapes[i], _shapes[i]);
                }
            }

            TensorPrimitives.Multiply(_shapes[i], plane.Envelope, _shapes[i]);
        }
    }

    private sealed record Reflector(Plane Plane, Column Amplitudes, double Variance, double Explained);
}
