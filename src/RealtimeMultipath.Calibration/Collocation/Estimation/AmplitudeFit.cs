using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Signals;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// Fits the size and phase of a reflector's wave on each band, as one complex amplitude, while the reflector's offset and envelope are
/// held. That is linear least squares. The bands are solved together, because a signal such as the ionosphere-free phase combines several.
/// <para>
/// Before any data, the amplitudes are taken to be independent, with a mean of zero, and of like size in cycles of their carriers.
/// Where the data cannot part the waves of two bands, this splits them in the way that adds the least variance.
/// </para>
/// </summary>
internal static class AmplitudeFit
{
    // An antenna's gain towards an echo differs by about 2 dB between bands that lie near each other.
    private const double MaxOverMedian = 1.3;

    /// <param name="shiftMetres">Of the reflector, from the offset that the problem's sums were formed for.</param>
    /// <param name="envelope">How strongly each cell of the sky causes the echo, from 0 to 1.</param>
    /// <returns>In millimetres, by the band's number. A band without data gets zero.</returns>
    public static Complex[] Solve(WaveProblem problem, Vector3 shiftMetres, float[] envelope)
    {
        (Complex[,] normals, Complex[] right) = SumOverSky(problem, shiftMetres, envelope);
        double varianceOnL1 = EstimateVarianceOnL1(problem.ObservedBands, normals, right);
        Complex Element(int row, int column)
        {
            if (row == column)
            {
                // The inverse of the variance draws the amplitude toward zero. Raising it by the clutter lowers the data's weight.
                double priorWeight = problem.Clutter / (1e-9 + (varianceOnL1 * VarianceOverL1(row)));
                return normals[row, row].Real + priorWeight;
            }

            // The matrix is Hermitian, so its upper half gives the lower.
            return row < column ? normals[row, column] : Complex.Conjugate(normals[column, row]);
        }

        Matrix<Complex> matrix = Matrix<Complex>.Build.Dense(Bands.Count, Bands.Count, Element);
        Complex[] amplitudes = matrix.LU().Solve(ComplexVector.Build.Dense(right)).AsArray();
        CutBackOutliers(problem.ObservedBands, amplitudes);
        return amplitudes;
    }

    /// <summary>Adds up the cells' normal equations. A cell's wave is the amplitude times the envelope and the shift's turn.</summary>
    /// <returns>Of the matrix, only the diagonal and the upper half.</returns>
    private static (Complex[,] Normals, Complex[] Right) SumOverSky(WaveProblem problem, Vector3 shiftMetres, float[] envelope)
    {
        WaveSums sums = problem.Sums;
        var normals = new Complex[Bands.Count, Bands.Count];
        var right = new Complex[Bands.Count];
        Span<Complex> turns = stackalloc Complex[Bands.Count];
        Span<Complex> ones = stackalloc Complex[Bands.Count];
        ones.Fill(1);
        foreach (int cell in sums.Cells)
        {
            float strength = envelope[cell];
            if (strength > 0)
            {
                problem.Turn(cell, shiftMetres, ones, turns);
                foreach (int band in problem.ObservedBands)
                {
                    right[band] += strength * Complex.Conjugate(turns[band]) * sums.Right(cell, band);
                }

                for (int pair = 0; pair < sums.Pairs.Length; pair++)
                {
                    (int first, int second) = sums.Pairs[pair];
                    Complex factor = strength * strength * Complex.Conjugate(turns[first]) * turns[second];
                    normals[first, second] += factor * sums.Normal(cell, pair);
                }
            }
        }

        return (normals, right);
    }

    /// <summary>Amplitudes that are alike in cycles have variances that grow with the square of the wavelength.</summary>
    private static double VarianceOverL1(int band) => Math.Pow(((Band)band).WavelengthOverL1(), 2);

    /// <summary>
    /// How large the amplitudes are, in mm² on L1. Solved by itself, a band's amplitude would be its right side over its diagonal element.
    /// This is a weighted mean of the squares of those, each scaled to L1. Well observed bands count most.
    /// </summary>
    private static double EstimateVarianceOnL1(int[] bands, Complex[,] normals, Complex[] right)
    {
        double weightedSquares = bands.Sum(band => Math.Pow(right[band].Magnitude, 2) * VarianceOverL1(band));
        double weights = bands.Sum(band => Math.Pow(normals[band, band].Real * VarianceOverL1(band), 2));

        // The weights are zero if the envelope is zero wherever there are data.
        return weightedSquares / (1e-20 + weights);
    }

    /// <summary>
    /// The upper carriers, at about L1's frequency, see one echo alike, and so do the lower ones. Where one band shows much more than the
    /// others of its half, it has taken in diffuse multipath on its own satellites' tracks. Its size is cut back, and its phase kept.
    /// </summary>
    private static void CutBackOutliers(int[] bands, Complex[] amplitudes)
    {
        foreach (IGrouping<bool, int> half in bands.GroupBy(band => CarrierPair.IsUpper((Band)band)))
        {
            double maxMm = MaxOverMedian * half.Select(band => amplitudes[band].Magnitude).Median();
            foreach (int band in half)
            {
                double sizeMm = amplitudes[band].Magnitude;
                if (sizeMm > maxMm)
                {
                    amplitudes[band] *= maxMm / sizeMm;
                }
            }
        }
    }
}
