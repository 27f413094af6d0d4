using System.Text;

namespace RealtimeMultipath.Ntrip.Wire;

internal static class WireText
{
    /// <summary>Some casters refuse an agent that does not start with NTRIP.</summary>
    public static readonly string Agent = $"NTRIP rtmultipath/{typeof(WireText).Assembly.GetName().Version!.ToString(2)}";

    /// <summary>A request or reply head. Null lines are left out.</summary>
    public static byte[] Head(params string?[] lines) => Encoding.UTF8.GetBytes(string.Join("\r\n", lines.OfType<string>()) + "\r\n\r\n");

    /// <summary>A peer's text, cut short and made harmless for a log or a header.</summary>
    public static string Printable(string text) => string.Concat(text.Take(100).Select(c => c is >= ' ' and <= '~' ? c : '?'));
}
