using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

internal enum ReplyStyle
{
    Ntrip1,
    Ntrip2,

    /// <summary>A browser, which cannot read an NTRIP 1 status line.</summary>
    Browser,
}

/// <param name="Method">Empty if the request line makes no sense.</param>
/// <param name="Mount">Empty for the sourcetable.</param>
internal sealed record Request(string Method, string Mount, ReplyStyle Style, Login? Login, bool Chunked)
{
    /// <summary>Some rovers never send the empty line. A pause this long at the end of a line stands in for it.</summary>
    public static readonly TimeSpan HeadPause = TimeSpan.FromSeconds(2);

    /// <returns>Null if the peer left without a word.</returns>
    public static async Task<Request?> ReadAsync(HeadReader head, TimeProvider time, CancellationToken cancellation)
    {
        if (await head.ReadLineAsync(cancellation) is not { } line)
        {
            return null;
        }

        for (bool more = true; more;)
        {
            using var pause = new CancellationTokenSource(HeadPause, time);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(pause.Token, cancellation);
            try
            {
                more = await head.ReadHeaderAsync(either.Token);
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                more = head.IsMidLine;
            }
        }

        // The version header decides, never HTTP/1.0 against HTTP/1.1.
        string agent = head.Headers.GetValueOrDefault("User-Agent", "");
        ReplyStyle style =
            head.Headers.TryGetValue("Ntrip-Version", out string? version) && !version.Contains("1.0", StringComparison.Ordinal)
                ? ReplyStyle.Ntrip2
            : agent.StartsWith("Mozilla/", StringComparison.Ordinal) || agent.StartsWith("curl/", StringComparison.Ordinal)
                ? ReplyStyle.Browser
            : ReplyStyle.Ntrip1;
        return line.Split(' ', StringSplitOptions.RemoveEmptyEntries) switch
        {
            ["SOURCE", string password, string mount, ..] => new Request(
                "SOURCE",
                MountOf(mount),
                ReplyStyle.Ntrip1,
                new Login("", password),
                false),
            ["SOURCE", ..] => new Request("SOURCE", "", ReplyStyle.Ntrip1, null, false),
            [string method, string target, ..] when method.All(char.IsAsciiLetterUpper) => new Request(
                method,
                MountOf(target),
                method == "POST" ? ReplyStyle.Ntrip2 : style,
                Login.FromHeader(head.Headers.GetValueOrDefault("Authorization")),
                head.IsChunked),
            _ => new Request("", "", style, null, false),
        };
    }

    // Through a proxy the target is a whole address. A query asks for a filtered table, which gets the whole one.
    private static string MountOf(string target)
    {
        string path = target.Split('?')[0];
        return (path.Split("://", 2) is [_, string address] ? address.Split('/', 2).ElementAtOrDefault(1) ?? "" : path).Trim('/');
    }
}
