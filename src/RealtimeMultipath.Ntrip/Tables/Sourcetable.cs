using System.Globalization;
using System.Text;

namespace RealtimeMultipath.Ntrip.Tables;

/// <summary>Sourcetables, as records of fields.</summary>
internal static class Sourcetable
{
    public const string EndLine = "ENDSOURCETABLE";

    // Some 130 message types.
    private const int MaxFieldLength = 1200;

    public static string[] Record(string mount, StreamEntry entry, bool needsLogin, IReadOnlyDictionary<StreamField, string> overrides)
    {
        static string Number(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);
        string[] fields =
        [
            "STR", mount, WireText.Printable(entry.Identifier ?? mount), entry.Format, entry.Messages, Number(entry.Carrier, "0"),
            entry.Systems, "", "", Number(entry.LatitudeDegrees, "0.00"), Number(entry.LongitudeDegrees, "0.00"),
            entry.NeedsPosition ? "1" : "0", "0", WireText.Printable(entry.Generator ?? "rtmultipath"), "none", needsLogin ? "B" : "N", "N",
            Number(entry.BitsPerSecond, "0"), "",
        ];
        foreach ((StreamField field, string text) in overrides)
        {
            fields[(int)field] = text;
        }

        return fields;
    }

    public static byte[] Body(IEnumerable<string[]> records) =>
        Encoding.UTF8.GetBytes(
            string.Concat(records.Select(record => string.Join(';', record.Select(Harmless)) + "\r\n")) + EndLine + "\r\n");

    /// <summary>Reads another caster's table, however untidy. Lines that are no records are skipped.</summary>
    public static string[][] Parse(ReadOnlySpan<byte> body) =>
        [
            .. WireText.Decode(body)
                .Split(['\r', '\n'], StringSplitOptions.TrimEntries)
                .TakeWhile(line => line != EndLine)
                .Select(line => line.Replace("\";\"", ",", StringComparison.Ordinal).Split(';', StringSplitOptions.TrimEntries))
                .Where(fields => fields is ["STR" or "CAS" or "NET", { Length: > 0 }, ..]),
        ];

    // Few clients know how the format escapes a semicolon, and some stop reading wherever they see the end line's word.
    private static string Harmless(string field) =>
        string.Concat(field.Take(MaxFieldLength).Select(Harmless)).Replace(EndLine, "?", StringComparison.Ordinal);

    /// <summary>Replaces what would end a field or a line of the table.</summary>
    private static char Harmless(char character) => character switch
    {
        ';' => ',',
        '\u2028' or '\u2029' => '?',
        _ when char.IsControl(character) => '?',
        _ => character,
    };
}
