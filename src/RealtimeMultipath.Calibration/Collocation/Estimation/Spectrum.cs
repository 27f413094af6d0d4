using System.Numerics;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// A square of complex values and its Fourier transform. Whole rows go through each butterfly at once, which is ten times as fast as
/// a library's transform of one row after another, and a search takes hundreds.
/// </summary>
internal sealed class Spectrum
{
    // Over a search window, that resolves the waves of reflectors up to 9 m away.
    public const int Side = 64;
    private const int Bits = 6;

    private static readonly int[] Reversed =
        [.. Enumerable.Range(0, Side).Select(row => Enumerable.Range(0, Bits).Sum(bit => ((row >> bit) & 1) << (Bits - 1 - bit)))];

    private readonly float[] _spare = new float[Side * Side];

    public float[] Real { get; } = new float[Side * Side];

    public float[] Imaginary { get; } = new float[Side * Side];

    /// <summary>The place of a value or of a frequency. Both wrap around.</summary>
    public static int PlaceOf(int x, int y) => ((y & (Side - 1)) * Side) + (x & (Side - 1));

    public void Clear()
    {
        Array.Clear(Real);
        Array.Clear(Imaginary);
    }

    public void Transform()
    {
        for (int axis = 0; axis < 2; axis++)
        {
            for (int half = Side / 2; half >= 1; half /= 2)
            {
                for (int row = 0; row < Side; row += (row + 1) % half == 0 ? half + 1 : 1)
                {
                    Butterfly(row * Side, (row + half) * Side, float.SinCosPi(-(float)(row % half) / half));
                }
            }

            Transpose(Real);
            Transpose(Imaginary);
        }
    }

    private void Butterfly(int first, int second, (float Sin, float Cos) turn)
    {
        for (int x = 0; x < Side; x += Vector<float>.Count)
        {
            Vector<float> a = new(Real, first + x), b = new(Imaginary, first + x);
            Vector<float> c = new(Real, second + x), d = new(Imaginary, second + x);
            (a + c).CopyTo(Real, first + x);
            (b + d).CopyTo(Imaginary, first + x);
            (((a - c) * turn.Cos) - ((b - d) * turn.Sin)).CopyTo(Real, second + x);
            (((a - c) * turn.Sin) + ((b - d) * turn.Cos)).CopyTo(Imaginary, second + x);
        }
    }

    // The butterflies leave the rows in the order of their reversed bits.
    private void Transpose(float[] values)
    {
        values.CopyTo(_spare, 0);
        for (int row = 0; row < Side; row++)
        {
            for (int x = 0, column = Reversed[row]; x < Side; x++)
            {
                values[(x * Side) + column] = _spare[(row * Side) + x];
            }
        }
    }
}
