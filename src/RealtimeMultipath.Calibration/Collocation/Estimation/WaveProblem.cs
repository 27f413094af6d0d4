using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// What the steps of one <see cref="ReflectorFit"/> share. The data are normal equations for each cell of the sky, which were formed for
/// the wave of a reflector at one offset from the antenna. A reflector that is shifted a little from there makes nearly the same wave,
/// with its phase turned by one angle in each cell and on each band. So it can be tried without going back to the observations.
/// </summary>
internal sealed class WaveProblem(WaveSums sums, double clutter)
{
    public WaveSums Sums => sums;

    /// <summary>
    /// How many times the noise's variance other waves of about this length show. The sums are weighted for the noise alone, so they
    /// overstate what the data know by this factor.
    /// </summary>
    public double Clutter => clutter;

    /// <summary>The numbers of the bands that have data, in order.</summary>
    public int[] ObservedBands { get; } = [.. sums.Pairs.Select(pair => pair.First).Distinct().Order()];

    /// <summary>The real part of one number's conjugate times the other: their scalar product as vectors in the plane.</summary>
    public static double Dot(Complex a, Complex b) => (a.Real * b.Real) + (a.Imaginary * b.Imaginary);

    /// <summary>Gives the amplitudes, by band, that a shifted reflector has in one cell.</summary>
    /// <param name="shiftMetres">From the offset that the sums were formed for.</param>
    /// <param name="turned">Gets the result, for the observed bands only.</param>
    public void Turn(int cell, Vector3 shiftMetres, ReadOnlySpan<Complex> amplitudes, Span<Complex> turned)
    {
        float extraPathMetres = Vector3.Dot(shiftMetres, SkyCells.CentreOf(cell).Direction);
        foreach (int band in ObservedBands)
        {
            Vector2 phasor = Reflector.PhasorOf(extraPathMetres, band);
            turned[band] = amplitudes[band] * new Complex(phasor.X, phasor.Y);
        }
    }
}
