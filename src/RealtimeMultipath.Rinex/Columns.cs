using System.Globalization;
using System.Text;

namespace RealtimeMultipath.Rinex;

/// <summary>The fixed-width fields of RINEX and its relatives.</summary>
internal static class Columns
{
    public const int ValueWidth = 14;

    public static ReadOnlySpan<byte> Bare(ReadOnlySpan<byte> line) => line.TrimEnd("\r\n\x1A"u8);

    public static string Text(ReadOnlySpan<byte> line) => Encoding.Latin1.GetString(Bare(line));

    public static ReadOnlySpan<byte> Cut(ReadOnlySpan<byte> line, int start, int width) =>
        start >= line.Length ? default : line.Slice(start, Math.Min(width, line.Length - start));

    public static string Cut(string line, int start, int width) =>
        start >= line.Length ? "" : line.Substring(start, Math.Min(width, line.Length - start)).Trim();

    public static string Label(string line) => Cut(line, 60, 20).ToUpperInvariant();

    public static string[] Words(string text) => text.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>NaN if it is no number.</summary>
    public static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : double.NaN;

    public static double[] Numbers(string text) => Array.ConvertAll(Words(text), Number);

    /// <summary>Year, month, day, hour, minute and second; null if they make no date.</summary>
    public static DateTime? Date(ReadOnlySpan<double> parts)
    {
        if (parts is not [>= 0 and < 2200, >= 1 and <= 12, >= 1, >= 0 and <= 24, >= 0 and <= 60, >= 0 and <= 61])
        {
            return null;
        }

        int century = parts[0] switch
        {
            < 80 => 2000,
            < 100 => 1900,
            _ => 0,
        };
        int year = century + (int)parts[0];
        return year >= 1980 && parts[2] <= DateTime.DaysInMonth(year, (int)parts[1])
            ? new DateTime(year, (int)parts[1], (int)parts[2]).AddTicks(
                (long)Math.Round(((parts[3] * 3600) + (parts[4] * 60) + parts[5]) * TimeSpan.TicksPerSecond))
            : null;
    }

    /// <summary>Reads an F14.3 field, which is most of every observation file. A blank one is zero.</summary>
    public static bool TryValue(ReadOnlySpan<byte> field, out double value)
    {
        ReadOnlySpan<byte> digits = field.TrimStart((byte)' ');
        value = 0;
        if (digits.IsEmpty || field.Length < ValueWidth)
        {
            return digits.IsEmpty;
        }

        long thousandths = 0;
        bool usual = digits is [.., (byte)'.', _, _, _];
        for (int i = digits[0] == '-' ? 1 : 0; usual && i < digits.Length; i++)
        {
            if (i != digits.Length - 4)
            {
                usual = char.IsAsciiDigit((char)digits[i]);
                thousandths = (thousandths * 10) + (digits[i] - '0');
            }
        }

        value = (digits[0] == '-' ? -thousandths : thousandths) / 1000.0;
        return usual || (double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value));
    }

    /// <summary>Right-aligns a number that is given in units of its last decimal.</summary>
    /// <returns>False if it does not fit.</returns>
    public static bool TryWrite(Span<byte> field, long units, int decimals)
    {
        Span<byte> text = stackalloc byte[32];
        int at = text.Length;
        for (ulong rest = (ulong)Int128.Abs(units); rest > 0 || text.Length - at <= decimals + 1; rest /= 10)
        {
            if (text.Length - at == decimals)
            {
                text[--at] = (byte)'.';
            }

            text[--at] = (byte)('0' + (rest % 10));
        }

        if (units < 0)
        {
            text[--at] = (byte)'-';
        }

        bool fits = text.Length - at <= field.Length;
        if (fits)
        {
            field.Fill((byte)' ');
            text[at..].CopyTo(field[^(text.Length - at)..]);
        }

        return fits;
    }
}
