using System.Globalization;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>
/// The caster's answers. Clients compare these bytes exactly, and some take "401" anywhere in a head for a refusal.
/// </summary>
internal static class Replies
{
    public static readonly byte[] Icy = WireText.Head("ICY 200 OK");
    public static readonly byte[] BadPassword = WireText.Head("ERROR - Bad Password");
    public static readonly byte[] MountTaken = WireText.Head("ERROR - Mount Point Taken or Invalid");

    public static byte[] Stream(ReplyStyle style, bool chunked) =>
        style == ReplyStyle.Ntrip1
            ? Icy
            : Http(
                style,
                "200 OK",
                "Cache-Control: no-store, no-cache, max-age=0",
                "Pragma: no-cache",
                "Content-Type: gnss/data",
                chunked ? "Transfer-Encoding: chunked" : null);

    public static byte[] Table(ReplyStyle style, byte[] body)
    {
        string type = style == ReplyStyle.Ntrip2 ? "Content-Type: gnss/sourcetable" : "Content-Type: text/plain";
        string length = string.Create(CultureInfo.InvariantCulture, $"Content-Length: {body.Length}");
        return style == ReplyStyle.Ntrip1
            ? [.. WireText.Head("SOURCETABLE 200 OK", $"Server: {WireText.Agent}", "Connection: close", type, length), .. body]
            : [.. Http(style, "200 OK", type, length), .. body];
    }

    public static byte[] Unauthorized(ReplyStyle style, string mount) =>
        Http(
            style,
            "401 Unauthorized",
            $"WWW-Authenticate: Basic realm=\"/{(Mount.IsValidName(mount) ? mount : "")}\"",
            "Content-Length: 0");

    public static byte[] Error(ReplyStyle style, string status) => Http(style, status, "Content-Length: 0");

    // Errors carry the version too: without it some servers fall back to NTRIP 1.
    public static byte[] Http(ReplyStyle style, string status, params string?[] headers) =>
        WireText.Head(
            [
                $"HTTP/1.1 {status}",
                style == ReplyStyle.Ntrip2 ? "Ntrip-Version: Ntrip/2.0" : null,
                $"Server: {WireText.Agent}",
                "Connection: close",
                .. headers,
            ]);
}
