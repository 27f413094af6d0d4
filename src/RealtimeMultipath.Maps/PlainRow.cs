using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Maps;

/// <summary>Reads the row that nearly every map is made of, straight from its bytes: fields that are empty, or like -12.34.</summary>
internal static class PlainRow
{
    // Up to here, one division gives exactly what the general parser does.
    private const int MaxDigits = 15;

    private static ReadOnlySpan<double> Scales => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <param name="text">From the start of a line.</param>
    /// <param name="wholePlace">A field that may have no decimal mark.</param>
    /// <param name="fields">Filled, with NaN for an empty one.</param>
    /// <returns>The length of the line without its end; or −1 if it has no end, or is not just so many plain fields.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Read(ReadOnlySpan<byte> text, char separator, int wholePlace, Span<double> fields)
    {
        int otherMark = separator == ',' ? '.' : ',', at = 0;
        for (int place = 0; place < fields.Length && (uint)at < (uint)text.Length; place++, at++)
        {
            // No branch on the sign, which is as good as random.
            int minus = text[at] == '-' ? 1 : 0, start = at += minus, decimals = 0, marks = 0;
            long digits = 0;
            for (; (uint)at < (uint)text.Length && text[at] - '0' is >= 0 and <= 9 and int digit; at++)
            {
                digits = (digits * 10) + digit;
            }

            if ((uint)at < (uint)text.Length && (text[at] == '.' || text[at] == otherMark) && place != wholePlace)
            {
                for (at++, marks = 1; (uint)at < (uint)text.Length && text[at] - '0' is >= 0 and <= 9 and int digit; at++, decimals++)
                {
                    digits = (digits * 10) + digit;
                }
            }

            int count = at - start - marks;
            if ((uint)at >= (uint)text.Length || count > MaxDigits || (count == 0 && minus + marks > 0))
            {
                return -1;
            }

            fields[place] = count == 0 ? double.NaN : (1.0 - (2 * minus)) * digits / Scales[decimals];
            if (text[at] != separator)
            {
                return place == fields.Length - 1 && text[at] is (byte)'\n' or (byte)'\r' ? at : -1;
            }
        }

        return -1;
    }
}
