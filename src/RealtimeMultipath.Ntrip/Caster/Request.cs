using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

internal enum ReplyStyle
{
    Ntrip1,
    Ntrip2,

    /// <summary>A browser, which cannot read an NTRIP 1 status line.</summary>
    Browser,
}

/// <param name="Mount">Empty for the sourcetable.</param>
internal sealed record Request(string Method, string Mount, ReplyStyle Style, Login? Login)
{
    /// <summary>Some rovers never send the empty line. A pause this long at the end of a line stands in for it.</summary>
    public static readonly TimeSpan HeadPause = TimeSpan.FromSeconds(2);

    public string Query { get; private init; } = "";

    public bool Chunked { get; private init; }

    public string? Agent { get; private init; }

    public GgaPosition? Position { get; private init; }

    /// <returns>Null if the peer left without a word.</returns>
    /// <exception cref="NtripException">It is no request, or too long.</exception>
    public static async Task<Request?> ReadAsync(HeadReader head, TimeProvider time, CancellationToken cancellation)
    {
        if (await head.ReadFirstLineAsync(cancellation) is not { } line)
        {
            return null;
        }

        (string method, string password, string address) = Split(line);
        for (bool more = true; more;)
        {
            using var pause = new Deadline(HeadPause, time, cancellation);
            try
            {
                more = await head.ReadHeaderAsync(pause.Token);
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                more = head.IsMidLine;
            }
        }

        Dictionary<string, string> headers = head.Headers;
        string? agent = headers.GetValueOrDefault("User-Agent") ?? headers.GetValueOrDefault("Source-Agent");
        string[] target = address.Split('?', 2);
        Login? login = method == "SOURCE" ? new Login("", password) : Login.FromHeader(headers.GetValueOrDefault("Authorization"));
        return new Request(method, MountOf(target[0]), StyleOf(method, headers.GetValueOrDefault("Ntrip-Version"), agent ?? ""), login)
        {
            Query = target.ElementAtOrDefault(1) ?? "",
            Chunked = method == "POST" && head.IsChunked,
            Agent = agent is null ? null : WireText.Printable(agent),
            Position = GgaPosition.Parse(headers.GetValueOrDefault(HeadReader.GgaHeader, "")),
        };
    }

    // The version header decides, never HTTP/1.0 against HTTP/1.1.
    private static ReplyStyle StyleOf(string method, string? version, string agent)
    {
        if (method == "SOURCE")
        {
            return ReplyStyle.Ntrip1;
        }

        bool statesLaterVersion = version is not null && !version.Contains("1.0", StringComparison.Ordinal);
        if (method == "POST" || statesLaterVersion)
        {
            return ReplyStyle.Ntrip2;
        }

        bool isBrowser = agent.StartsWith("Mozilla/", StringComparison.Ordinal) || agent.StartsWith("curl/", StringComparison.Ordinal);
        return version is null && isBrowser ? ReplyStyle.Browser : ReplyStyle.Ntrip1;
    }

    // Through a proxy the target is a whole address.
    private static string MountOf(string path) =>
        (path.Split("://", 2) is [_, string address] ? address.Split('/', 2).ElementAtOrDefault(1) ?? "" : path).Trim('/');

    // A SOURCE line is read from its end, so that the password may hold blanks.
    private static (string Method, string Password, string Target) Split(string line)
    {
        if (line.Split(' ', 2, StringSplitOptions.TrimEntries) is not [string method, string rest] || !method.All(char.IsAsciiLetterUpper))
        {
            throw new NtripException("this is no NTRIP request");
        }

        int version = rest.LastIndexOf(" HTTP/", StringComparison.Ordinal);
        rest = version >= 0 && version == rest.LastIndexOf(' ') ? rest[..version].TrimEnd(' ') : rest;
        int blank = method == "SOURCE" ? rest.LastIndexOf(' ') : -1;
        return (method, rest[..Math.Max(blank, 0)].TrimEnd(' '), rest[(blank + 1)..]);
    }
}
