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
        // A comma is a decimal mark too, unless it separates the fields.
        int otherMark = separator == ',' ? '.' : ',';
        int at = 0;
        for (int place = 0; place < fields.Length && (uint)at < (uint)text.Length; place++)
        {
            // No branch on the sign, which is as good as random.
            int minus = text[at] == '-' ? 1 : 0;
            at += minus;
            long digits = 0;
            int wholeDigits = ReadDigits(text, ref at, ref digits);
            int decimals = 0;
            bool hasMark = (uint)at < (uint)text.Length && (text[at] == '.' || text[at] == otherMark) && place != wholePlace;
            if (hasMark)
            {
                at++;
                decimals = ReadDigits(text, ref at, ref digits);
            }

            int count = wholeDigits + decimals;
            if ((uint)at >= (uint)text.Length || count > MaxDigits || (count == 0 && (minus == 1 || hasMark)))
            {
                return -1;
            }

            fields[place] = count == 0 ? double.NaN : (1.0 - (2 * minus)) * digits / Scales[decimals];
            if (text[at] != separator)
            {
                bool endsRow = place == fields.Length - 1 && text[at] is (byte)'\n' or (byte)'\r';
                return endsRow ? at : -1;
            }

            at++;
        }

        return -1;
    }

    /// <summary>Appends the digits that follow to a number.</summary>
    /// <returns>How many they were.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadDigits(ReadOnlySpan<byte> text, ref int at, ref long number)
    {
        int start = at;
        while ((uint)at < (uint)text.Length && text[at] - '0' is >= 0 and <= 9 and int digit)
        {
            number = (number * 10) + digit;
            at++;
        }

        return at - start;
    }
}
