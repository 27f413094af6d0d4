using System.Globalization;
using System.Text;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>
/// The caster's answers. Clients compare these bytes exactly, and some take "200" or "401" anywhere in a reply for its status,
/// so no reply holds a date, and no reason a number.
/// </summary>
internal static class Replies
{
    private const string PlainText = "Content-Type: text/plain";
    public const string NeedsLogin = "401 Unauthorized";
    public const string Unavailable = "503 Service Unavailable";
    public const string TooManyAttempts = "too many failed logins; try again in a few seconds";

    public static readonly byte[] TryLater = WireText.Head($"ERROR - {TooManyAttempts}");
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
        string type = style == ReplyStyle.Ntrip2 ? "Content-Type: gnss/sourcetable" : PlainText;
        string? flags = style == ReplyStyle.Ntrip2 ? "Ntrip-Flags: st_filter,st_auth,st_match,st_strict" : null;
        return style == ReplyStyle.Ntrip1
            ? [.. WireText.Head("SOURCETABLE 200 OK", $"Server: {WireText.Agent}", "Connection: close", type, Length(body)), .. body]
            : [.. Http(style, "200 OK", flags, type, NoSniffing(style), Length(body)), .. body];
    }

    public static byte[] Unauthorized(ReplyStyle style, string mount, string reason) =>
        Error(style, NeedsLogin, reason, $"WWW-Authenticate: Basic realm=\"/{(MountPoint.IsValidName(mount) ? mount : "")}\"");

    public static byte[] Error(ReplyStyle style, string status, string reason, string? header = null)
    {
        byte[] body = Encoding.ASCII.GetBytes(reason + "\r\n");
        return [.. Http(style, status, header, PlainText, Length(body)), .. body];
    }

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

    // A table holds text from peers, which a browser must not take for a page.
    private static string? NoSniffing(ReplyStyle style) => style == ReplyStyle.Browser ? "X-Content-Type-Options: nosniff" : null;

    private static string Length(byte[] body) => string.Create(CultureInfo.InvariantCulture, $"Content-Length: {body.Length}");
}
