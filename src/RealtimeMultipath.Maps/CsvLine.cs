using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.Maps;

/// <summary>Fields and numbers as spreadsheets and people write them.</summary>
public static partial class CsvLine
{
    /// <summary>Stands for columns that are aligned with blanks.</summary>
    public const char Blanks = ' ';

    public static ReadOnlySpan<char> Separators => [',', ';', '\t', '|', Blanks];

    /// <summary>The trimmed, unquoted fields.</summary>
    public static string[] Split(string line, char separator)
    {
        if (separator == Blanks)
        {
            return line.Replace("\"", "", StringComparison.Ordinal).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        }

        return line.Contains('"', StringComparison.Ordinal)
            ? SplitQuoted(line, separator)
            : line.Split(separator, StringSplitOptions.TrimEntries);
    }

    /// <summary>Lower-case letters and digits only, so that <c>L1 (mm)</c> is <c>l1_mm</c>.</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();

    /// <summary>Text from a stream or a file, such as an antenna's name, with an apostrophe wherever a formula could start.</summary>
    internal static string Guard(string text) => BeforeFormula().Replace(text, "$1'$2");

    internal static string Unguard(string text) =>
        BeforeFormula().Replace(text, match => match.Groups[1].Value + (match.Groups[2].Value is ['\'', .. var rest] ? rest : ""));

    internal static bool IsMissing(string field) => field.Length == 0
        || (!char.IsAsciiDigit(field[^1]) && field.ToUpperInvariant() is "NAN" or "NA" or "N/A" or "#N/A" or "NULL" or "NONE" or "-");

    /// <summary>A comma is always a decimal mark: no angle or value in a map reaches a thousand.</summary>
    public static bool TryNumber(string field, out double value) =>
        TryPlainNumber(field, out value) || (double.TryParse(
            field.Replace(',', '.').Replace('\u2212', '-').Replace('\u2013', '-'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out value) && double.IsFinite(value));

    private static string[] SplitQuoted(string line, char separator)
    {
        List<string> fields = [];
        StringBuilder field = new();
        bool isInQuotes = false;
        for (int i = 0; i <= line.Length; i++)
        {
            if (i == line.Length || (line[i] == separator && !isInQuotes))
            {
                fields.Add(field.ToString().Trim());
                field.Clear();
            }
            else if (line[i] != '"')
            {
                field.Append(line[i]);
            }
            else if (isInQuotes && line.AsSpan(i + 1).StartsWith('"'))
            {
                // Within quotes, two of them stand for one.
                field.Append('"');
                i++;
            }
            else
            {
                isInQuotes = !isInQuotes;
            }
        }

        return [.. fields];
    }

    // Nearly every field of a map is like -12.34. Up to 15 digits, one division gives exactly what the general parser does.
    private static bool TryPlainNumber(ReadOnlySpan<char> field, out double value)
    {
        const int MaxDigits = 15;
        bool isNegative = field.StartsWith('-');
        bool isPastPoint = false;
        long digits = 0;
        long divisor = 1;
        int count = 0;
        value = 0;
        foreach (char next in isNegative ? field[1..] : field)
        {
            if (char.IsAsciiDigit(next) && count < MaxDigits)
            {
                digits = (digits * 10) + (next - '0');
                divisor *= isPastPoint ? 10 : 1;
                count++;
            }
            else if (next == '.' && !isPastPoint)
            {
                isPastPoint = true;
            }
            else
            {
                return false;
            }
        }

        value = (isNegative ? -1.0 : 1.0) * digits / divisor;
        return count > 0;
    }

    // A spreadsheet may start a cell after any separator. A plain negative number is no formula.
    [GeneratedRegex(@"((?:^|[,;\t|: ])[\s""]*)('*)(?=[=@]|[+-](?![\d.]+(?:$|[\s,;])))")]
    private static partial Regex BeforeFormula();
}
