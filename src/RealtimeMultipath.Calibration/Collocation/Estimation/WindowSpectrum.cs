using System.Numerics;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>One wave in a window's spectrum.</summary>
/// <param name="X">Its cycles across the window.</param>
/// <param name="Y">Its cycles up the window.</param>
/// <param name="Ring">Its distance from the spectrum's origin, rounded. The waves of one ring are about equally long.</param>
internal readonly record struct SpectrumBin(int X, int Y, int Ring);

/// <summary>
/// Scores the plane waves in one band's residuals within a <see cref="SearchWindow"/>. A reflector makes such a wave, and the further
/// it is from the antenna, the shorter the wave. So each bin of the spectrum stands for one offset of a reflector.
/// <para>
/// The residuals are differences to neighbours, which form two groups, the "sides" A and B. The station's own multipath shows against
/// both, and a neighbour's against one. A wave's power is therefore taken as the product of its amplitudes against the two sides.
/// </para>
/// </summary>
internal sealed class WindowSpectrum
{
    // The window is sampled on a square grid with cells of this size, on L1. The spectrum then reaches to reflectors 9 m away.
    // What is further off is left to the diffuse field, which is the part of the model for all that no reflector explains.
    private const float CellRadians = 2 * SearchWindow.ReachRadians / Spectrum.Side;

    // A nearer reflector's wave is as broad as an antenna's pattern.
    private const int LowestRing = 2;

    // The grid resolves no wave that is shorter than two cells.
    private const int Rings = Spectrum.Side / 2;

    // The innermost rings have too few bins for a mean of their own, so each ring's mean takes in this many on either side.
    private const int RingsAround = 3;

    private readonly Spectrum _spectrum = new();

    /// <summary>By how much the offsets of two adjacent bins differ: about 0.29 m.</summary>
    public static float MetresPerBin { get; } = (float)Band.L1.WavelengthMetres() / (Spectrum.Side * CellRadians);

    /// <summary>The waves that are scored.</summary>
    public static SpectrumBin[] Bins { get; } = [.. ListBins()];

    /// <summary>Adds each bin's score on one band to a sum. A score is about 0 for a usual wave, with a sigma of about 1.</summary>
    /// <param name="sideA">The weighted residuals against side A, by pass, band and place. Null where a pass lacks a band.</param>
    /// <param name="sideB">The same against side B.</param>
    /// <param name="scores">In the order of <see cref="Bins"/>.</param>
    /// <returns>False if nothing was added, because the window has no data of this band against side B.</returns>
    public bool AddScores(SearchWindow window, Band band, float[]?[][] sideA, float[]?[][] sideB, float[] scores)
    {
        FillGrid(window, band, sideA, sideB);
        bool hasSideB = _spectrum.Imaginary.AsSpan().ContainsAnyExcept(0);
        if (!hasSideB)
        {
            return false;
        }

        _spectrum.Transform();
        Span<float> ownPowers = stackalloc float[Bins.Length];
        Span<RingSum> rings = stackalloc RingSum[Rings + RingsAround];
        for (int bin = 0; bin < Bins.Length; bin++)
        {
            (Vector2 againstA, Vector2 againstB) = AmplitudesAt(Bins[bin]);
            ownPowers[bin] = Vector2.Dot(againstA, againstB);

            // The geometric mean of the two amplitudes' sizes.
            ref RingSum ring = ref rings[Bins[bin].Ring];
            ring.Amplitudes += MathF.Sqrt(MathF.Sqrt(againstA.LengthSquared() * againstB.LengthSquared()));
            ring.Count++;
        }

        // A wave is measured against others of about its length.
        Span<float> usualPowers = stackalloc float[Rings];
        for (int ring = LowestRing; ring < Rings; ring++)
        {
            usualPowers[ring] = UsualPowerOf(rings[Math.Max(0, ring - RingsAround)..(ring + RingsAround + 1)]);
        }

        for (int bin = 0; bin < Bins.Length; bin++)
        {
            scores[bin] += (ownPowers[bin] / usualPowers[Bins[bin].Ring]) - 1;
        }

        return true;
    }

    // The spectrum of real values is symmetric about its origin, so half of the plane holds all of it.
    private static IEnumerable<SpectrumBin> ListBins()
    {
        for (int y = 0; y < Rings; y++)
        {
            for (int x = 1 - Rings; x < Rings; x++)
            {
                int ring = (int)MathF.Round(float.Hypot(x, y));
                bool isInHalfPlane = y > 0 || x > 0;
                if (isInHalfPlane && ring is >= LowestRing and < Rings)
                {
                    yield return new SpectrumBin(x, y, ring);
                }
            }
        }
    }

    /// <summary>
    /// The mean power in some rings. It is found from the mean of amplitudes, and not of powers, so that a peak does little to raise its
    /// own bar. For Gaussian noise, the mean power is 4/π times the square of the mean amplitude.
    /// </summary>
    private static float UsualPowerOf(ReadOnlySpan<RingSum> rings)
    {
        float sum = 0;
        int count = 0;
        foreach (RingSum ring in rings)
        {
            sum += ring.Amplitudes;
            count += ring.Count;
        }

        // The result is a divisor, so it must not be zero.
        return (4 / MathF.PI * sum * sum / (count * count)) + float.Epsilon;
    }

    // Side A goes in as the real part and side B as the imaginary part, so that one transform serves both.
    private void FillGrid(SearchWindow window, Band band, float[]?[][] sideA, float[]?[][] sideB)
    {
        // The cells grow with the band's wavelength, so that a reflector's peak falls on the same bin on all bands.
        float cellsPerRadian = 1 / (CellRadians * (float)band.WavelengthOverL1());
        _spectrum.Clear();
        foreach (WindowPoint point in window.Points)
        {
            if (sideA[point.Pass][(int)band] is not { } againstA)
            {
                continue;
            }

            float[] againstB = sideB[point.Pass][(int)band]!;
            int x = (int)MathF.Round(point.AcrossRadians * cellsPerRadian);
            int y = (int)MathF.Round(point.UpRadians * cellsPerRadian);
            int cell = Spectrum.PlaceOf(x, y);
            _spectrum.Real[cell] += point.Weight * againstA[point.Place];
            _spectrum.Imaginary[cell] += point.Weight * againstB[point.Place];
        }
    }

    /// <summary>
    /// Parts the two sides' complex amplitudes again. With Z the transform of A + iB, and * for the conjugate, Z(k) + Z(−k)* is 2 A(k),
    /// and Z(k) − Z(−k)* is 2i B(k). The factor of 2 is left in, since scores are ratios.
    /// </summary>
    private (Vector2 AgainstA, Vector2 AgainstB) AmplitudesAt(SpectrumBin bin)
    {
        float[] real = _spectrum.Real;
        float[] imaginary = _spectrum.Imaginary;
        int plus = Spectrum.PlaceOf(bin.X, bin.Y);
        int minus = Spectrum.PlaceOf(-bin.X, -bin.Y);
        Vector2 againstA = new(real[plus] + real[minus], imaginary[plus] - imaginary[minus]);
        Vector2 againstB = new(imaginary[plus] + imaginary[minus], real[minus] - real[plus]);
        return (againstA, againstB);
    }

    private record struct RingSum(float Amplitudes, int Count);
}
