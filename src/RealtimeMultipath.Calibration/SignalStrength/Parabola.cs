using System.Numerics;
using System.Numerics.Tensors;

namespace RealtimeMultipath.Calibration.SignalStrength;

/// <summary>The trend under a ripple: a satellite's power, the drift of the receiver's gain, and the rise with elevation.</summary>
internal static class Parabola
{
    private const int Terms = 3;

    /// <summary>Takes the best parabola out of one series, or out of each of two.</summary>
    /// <param name="times">NaN at a gap, where the series must be zero.</param>
    /// <returns>The sums of squares, about their means, of the first one's parabola and of the two parabolas' difference.</returns>
    public static (T First, T Difference) Remove<T>(ReadOnlySpan<T> times, Span<T> first, Span<T> second = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int count = times.Length;
        Span<T> terms = stackalloc T[Terms * count];
        for (int i = 0; i < count; i++)
        {
            (terms[i], terms[count + i], terms[(2 * count) + i]) = T.IsNaN(times[i]) ? default : (T.One, times[i], times[i] * times[i]);
        }

        // Gram and Schmidt.
        T ofFirst = T.Zero;
        T ofDifference = T.Zero;
        for (int term = 0; term < Terms; term++)
        {
            Span<T> own = terms.Slice(term * count, count);
            T a = Project(own, first), b = a - (second.IsEmpty ? T.Zero : Project(own, second));
            T norm = term > 0 ? TensorPrimitives.Dot<T>(own, own) : T.Zero;
            ofFirst = ofFirst + (a * a * norm);
            ofDifference = ofDifference + (b * b * norm);
            for (int later = term + 1; later < Terms; later++)
            {
                Project(own, terms.Slice(later * count, count));
            }
        }

        return (ofFirst, ofDifference);
    }

    private static T Project<T>(Span<T> term, Span<T> from)
        where T : IFloatingPointIeee754<T>
    {
        T factor = TensorPrimitives.Dot<T>(term, from) / TensorPrimitives.Dot<T>(term, term);
        TensorPrimitives.MultiplyAdd<T>(term, -factor, from, from);
        return factor;
    }
}
