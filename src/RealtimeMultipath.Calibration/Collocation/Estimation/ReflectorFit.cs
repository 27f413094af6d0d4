using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>Fits one reflector to <see cref="WaveSums"/>: its amplitudes, its offset and its envelope, by turns.</summary>
internal sealed class ReflectorFit
{
    public const double CellsPerUnknown = 4 * Math.PI * SmoothingCells * SmoothingCells;

    // Of the bell that smooths the envelope: a third of the narrowest lobe, in cells.
    private const float SmoothingCells = 1.2f;

    // Where the wave stands fewer sigmas above the clutter, the envelope is zero.
    private const float LitSigmas = 2;

    // More would turn the wave within one cell, which the sums cannot follow.
    private const float MaxShiftMetres = 0.35f;

    // An antenna's gain towards an echo differs by about 2 dB between bands that lie this near each other.
    private const double MaxOverMedian = 1.3;

    // A reflector is fitted several times over, so no single fit has to settle fully.
    private const int MaxTurns = 6;
    private const double Settled = 3e-3;

    private static readonly double[] RadiansPerMetre = [.. Bands.All.Select(band => Math.Tau / band.WavelengthMetres())];

    private readonly WaveSums _sums;
    private readonly double _clutter;
    private readonly int[] _bands;
    private Complex[] _amplitudes;
    private float[] _envelope;
    private Vector3 _shift;

    /// <param name="clutter">How many times the noise's variance other waves show at about this length.</param>
    public ReflectorFit(WaveSums sums, Reflector start, double clutter)
    {
        _sums = sums;
        _clutter = clutter;
        _amplitudes = start.AmplitudesMm;
        _envelope = start.Envelope;
        _bands = [.. sums.Pairs.Select(pair => pair.First).Distinct().Order()];
        for (int turn = 0; turn < MaxTurns; turn++)
        {
            double before = Explained;
            FitAmplitudes();
            FitOffset();
            FitAmplitudes();
            FitEnvelope();
            if (Explained <= 0 || Math.Abs(Explained - before) < Settled * Explained)
            {
                break;
            }
        }

        Reflector = new Reflector(start.OffsetMetres + _shift, _envelope, _amplitudes);
    }

    public Reflector Reflector { get; }

    /// <summary>By how much it lowers the weighted squares.</summary>
    public double Explained { get; private set; }

    private void Turn(int cell, ReadOnlySpan<Complex> amplitudes, Span<Complex> turned)
    {
        float path = Vector3.Dot(_shift, SkyCells.CentreOf(cell).Direction);
        foreach (int band in _bands)
        {
            Vector2 phasor = Reflector.PhasorOf(path, band);
            turned[band] = amplitudes[band] * new Complex(phasor.X, phasor.Y);
        }
    }

    // The bands' amplitudes are independent, and alike in cycles. Where the data cannot part two waves, that splits them as adds least.
    private void FitAmplitudes()
    {
        Span<Complex> ones = stackalloc Complex[Bands.Count], turns = stackalloc Complex[Bands.Count];
        var matrix = new Complex[Bands.Count, Bands.Count];
        var right = new Complex[Bands.Count];
        ones.Fill(1);
        foreach (int cell in _sums.Cells)
        {
            if (_envelope[cell] is > 0 and float strength)
            {
                Turn(cell, ones, turns);
                foreach (int band in _bands)
                {
                    right[band] += strength * Complex.Conjugate(turns[band]) * _sums.Right(cell, band);
                }

                for (int pair = 0; pair < _sums.Pairs.Length; pair++)
                {
                    (int first, int second) = _sums.Pairs[pair];
                    matrix[first, second] +=
                        strength * strength * Complex.Conjugate(turns[first]) * turns[second] * _sums.Normal(cell, pair);
                }
            }
        }

        static double Square(int band) => Math.Pow(((Band)band).WavelengthOverL1(), 2);
        double variance = _bands.Sum(band => Math.Pow(right[band].Magnitude, 2) * Square(band))
            / (1e-20 + _bands.Sum(band => Math.Pow(matrix[band, band].Real * Square(band), 2)));

        // The matrix is Hermitian, so its upper half gives the lower. The term on the diagonal draws each amplitude toward zero.
        Complex Element(int row, int column)
        {
            if (row == column)
            {
                return matrix[row, row].Real + (_clutter / (1e-9 + (variance * Square(row))));
            }

            return row < column ? matrix[row, column] : Complex.Conjugate(matrix[column, row]);
        }

        _amplitudes = Matrix<Complex>.Build.Dense(Bands.Count, Bands.Count, Element)
            .LU().Solve(MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(right)).AsArray();

        // Bands this near in frequency see one echo alike. Where one shows much more, it has taken in diffuse multipath on its own tracks.
        foreach (IGrouping<bool, int> half in _bands.GroupBy(band => CarrierPair.IsUpper((Band)band)))
        {
            double most = MaxOverMedian * half.Select(band => _amplitudes[band].Magnitude).Median();
            foreach (int band in half.Where(band => _amplitudes[band].Magnitude > most))
            {
                _amplitudes[band] *= most / _amplitudes[band].Magnitude;
            }
        }
    }

    // One step of Gauss and Newton. A turn of the wave that is the same over the whole sky is the amplitudes' to make.
    private void FitOffset()
    {
        Span<Complex> wave = stackalloc Complex[Bands.Count], partial = stackalloc Complex[Bands.Count];
        Span<Complex> product = stackalloc Complex[Bands.Count];
        NormalEquations normals = new(4);
        foreach (int cell in _sums.Cells)
        {
            if (_envelope[cell] is > 0 and float strength)
            {
                Turn(cell, _amplitudes, wave);
                _sums.Multiply(cell, wave, product);
                double gradient = 0;
                double weight = 0;
                foreach (int band in _bands)
                {
                    partial[band] = new Complex(0, strength * RadiansPerMetre[band]) * wave[band];
                    gradient += Dot(partial[band], _sums.Right(cell, band) - (strength * product[band]));
                }

                _sums.Multiply(cell, partial, product);
                foreach (int band in _bands)
                {
                    weight += Dot(partial[band], product[band]);
                }

                Vector3 direction = SkyCells.CentreOf(cell).Direction;
                normals.Add([direction.X, direction.Y, direction.Z, 1], gradient / (weight + 1e-12), weight);
            }
        }

        double prior = _clutter / (MaxShiftMetres * MaxShiftMetres);
        double[] step = normals.Solve([prior, prior, prior, prior]);
        _shift += new Vector3((float)step[0], (float)step[1], (float)step[2]);
        _shift *= Math.Min(1, MaxShiftMetres / (_shift.Length() + 1e-9f));
    }

    private void FitEnvelope()
    {
        Span<Complex> wave = stackalloc Complex[Bands.Count], product = stackalloc Complex[Bands.Count];
        float[] sums = new float[SkyCells.Count];
        float[] weights = new float[SkyCells.Count];
        foreach (int cell in _sums.Cells)
        {
            Turn(cell, _amplitudes, wave);
            _sums.Multiply(cell, wave, product);
            foreach (int band in _bands)
            {
                sums[cell] += (float)Dot(wave[band], _sums.Right(cell, band));
                weights[cell] += (float)Dot(wave[band], product[band]);
            }
        }

        // Smoothing what the first smoothing leaves puts back the peak that it flattened.
        float[] total = SkyCells.Blur(weights, SmoothingCells);
        float[] smooth = SkyCells.Blur(sums, SmoothingCells);
        float[] left = new float[SkyCells.Count];
        float[] envelope = new float[SkyCells.Count];
        for (int cell = 0; cell < SkyCells.Count; cell++)
        {
            smooth[cell] /= total[cell] + float.Epsilon;
            left[cell] = sums[cell] - (weights[cell] * smooth[cell]);
        }

        left = SkyCells.Blur(left, SmoothingCells);
        for (int cell = 0; cell < SkyCells.Count; cell++)
        {
            float sigmas = smooth[cell] * MathF.Sqrt(Math.Max(0, 2 * total[cell] / (float)_clutter));
            envelope[cell] = sigmas > LitSigmas
                ? Math.Max(0, smooth[cell] + (left[cell] / total[cell])) * (1 - (LitSigmas * LitSigmas / (sigmas * sigmas)))
                : 0;
        }

        KeepConnected(envelope);
        Explained = _sums.Cells.Sum(cell => envelope[cell] * ((2 * sums[cell]) - (envelope[cell] * weights[cell])));
        float peak = _sums.Cells.Select(cell => envelope[cell]).Append(1e-9f).Max();
        _envelope = Array.ConvertAll(envelope, strength => Math.Min(1, strength / peak));
        _amplitudes = Array.ConvertAll(_amplitudes, amplitude => amplitude * peak);
    }

    // Elsewhere in the sky, the same wave is chance.
    private void KeepConnected(float[] envelope)
    {
        bool[] kept = new bool[SkyCells.Count];
        Stack<int> open = new(Enumerable.Range(0, SkyCells.Count).Where(cell => _envelope[cell] > 0.1f));
        while (open.TryPop(out int cell))
        {
            if ((uint)cell < SkyCells.Count && !kept[cell] && envelope[cell] > 0)
            {
                kept[cell] = true;
                foreach (int step in (ReadOnlySpan<int>)[-1, 1, -SkyCells.Side, SkyCells.Side])
                {
                    open.Push(cell + step);
                }
            }
        }

        for (int cell = 0; cell < SkyCells.Count; cell++)
        {
            envelope[cell] = kept[cell] ? envelope[cell] : 0;
        }
    }

    private static double Dot(Complex a, Complex b) => (a.Real * b.Real) + (a.Imaginary * b.Imaginary);
}
