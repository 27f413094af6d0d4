using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace RealtimeMultipath.Ntrip;

internal static class WireText
{
    /// <summary>Some casters refuse an agent that does not start with NTRIP.</summary>
    public static readonly string Agent = $"NTRIP rtmultipath/{typeof(WireText).Assembly.GetName().Version!.ToString(2)}";

    /// <summary>A request or reply head. Null lines are left out.</summary>
    public static byte[] Head(params string?[] lines) => Encoding.UTF8.GetBytes(string.Join("\r\n", lines.OfType<string>()) + "\r\n\r\n");

    /// <summary>Peers send UTF-8 or Latin-1.</summary>
    public static string Decode(ReadOnlySpan<byte> text) => (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text);

    public static double? Number(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;

    /// <summary>A peer's text, cut short and made harmless for a log or a header.</summary>
    public static string Printable(string text) => string.Concat(text.Take(100).Select(c => c is >= ' ' and <= '~' ? c : '?'));
}
