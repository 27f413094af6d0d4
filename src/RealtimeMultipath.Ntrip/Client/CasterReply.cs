using System.Buffers;
using System.IO.Pipelines;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>Reads what a caster answers. The reply's own style counts, whichever version was asked for.</summary>
internal static class CasterReply
{
    private const int MaxTableBytes = 1 << 24;
    private const int MountsShown = 5;
    private const string LoginRefused = "the caster refused the login; check the user name and password";
    private static readonly TimeSpan TableTimeout = TimeSpan.FromSeconds(2);

    /// <returns>How the stream behind the reply is framed.</returns>
    /// <exception cref="NtripException">The reply is a refusal, or makes no sense.</exception>
    public static async Task<BodyFraming> ReadAsync(PipeReader input, string mount, TimeProvider time, CancellationToken cancellation)
    {
        var head = new HeadReader(input);
        string status = await head.ReadFirstLineAsync(cancellation) ?? throw Unanswered();
        string[] words = status.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (words is ["ICY", "200", ..] or ["OK"])
        {
            return BodyFraming.AfterIcy;
        }

        string? code =
            words is [string protocol, string number, ..] && protocol.StartsWith("HTTP/", StringComparison.Ordinal) ? number : null;

        // Some casters leave out the empty line.
        while (code == "200" && !await head.IsAtFrameAsync(cancellation) && await head.ReadHeaderAsync(cancellation))
        {
        }

        string Header(string name) => head.Headers.GetValueOrDefault(name, "").ToUpperInvariant();
        string contentType = Header("Content-Type");
        string coding = $"{Header("Content-Encoding")} {Header("Transfer-Encoding")}";
        bool table = words is ["SOURCETABLE", ..] || contentType.Contains("SOURCETABLE", StringComparison.Ordinal)
            || (contentType.StartsWith("TEXT/", StringComparison.Ordinal) && head.Headers.GetValueOrDefault("Content-Length", "0") != "0");
        if (table)
        {
            string[][] records = Sourcetable.Parse(await ReadBodyAsync(input, TableTimeout, time, cancellation));
            bool isListed = records.Any(record => record[0] == "STR" && record[1] == mount);
            throw new NtripException(isListed ? ListedButWithheld(mount) : NotOffered(mount) + Suggest(mount, records))
            {
                Refusal = Refusal.Table,
            };
        }

        if (code == "404" || status == "ERROR - Bad Mountpoint")
        {
            throw new NtripException(NotOffered(mount)) { Refusal = Refusal.Mount };
        }

        if (code == "401" || status == "ERROR - Bad Password")
        {
            throw new NtripException(LoginRefused) { Refusal = Refusal.Login };
        }

        if (code != "200")
        {
            throw new NtripException($"the caster answered '{WireText.Printable(status)}'")
            {
                SuggestsVersion1 = code is "400" or "501" or "505",
                Refusal = code is ['5', _, _] ? Refusal.Busy : Refusal.Other,
            };
        }

        if (coding.Contains("GZIP", StringComparison.Ordinal) || coding.Contains("DEFLATE", StringComparison.Ordinal))
        {
            throw new NtripException("the caster compresses the stream, which is not supported");
        }

        return head.IsChunked ? BodyFraming.Chunked : BodyFraming.Plain;
    }

    /// <summary>The answer to a request for the sourcetable, in HTTP/1.0 and so not in chunks.</summary>
    /// <exception cref="NtripException">It is none, or is cut short.</exception>
    public static async Task<string[][]> ReadTableAsync(
        PipeReader input, TimeSpan timeout, TimeProvider time, CancellationToken cancellation)
    {
        string status = await new HeadReader(input).ReadFirstLineAsync(cancellation) ?? throw Unanswered();
        byte[] body = await ReadBodyAsync(input, timeout, time, cancellation);
        if (body.AsSpan().IndexOf("ENDSOURCETABLE"u8) >= 0)
        {
            return Sourcetable.Parse(body);
        }

        if (status.Split(' ') is [_, "401", ..])
        {
            throw new NtripException(LoginRefused);
        }

        throw new NtripException($"no whole sourcetable came, after '{WireText.Printable(status)}'; check the host and the port");
    }

    private static NtripException Unanswered() =>
        new("the caster closed the connection without an answer") { SuggestsVersion1 = true, Refusal = Refusal.Unanswered };

    private static string NotOffered(string mount) =>
        $"the caster does not offer the mount '{mount}' now; check its name, in which case matters";

    private static string ListedButWithheld(string mount) =>
        $"the caster does not offer the mount '{mount}' now, although it lists it. Either the station is off, or the login is not "
        + "accepted: RTK2go, for one, wants an e-mail address as the user name";

    private static string Suggest(string wanted, string[][] table)
    {
        string[] names = [.. table.Where(record => record[0] == "STR").Select(record => WireText.Printable(record[1]))
            .OrderByDescending(name => name.ToUpperInvariant().AsSpan().CommonPrefixLength(wanted.ToUpperInvariant()))];
        return names.Length == 0
            ? ""
            : $". It offers {string.Join(", ", names.Take(MountsShown))}{(names.Length > MountsShown ? " and more" : "")}";
    }

    // Whatever comes in time.
    private static async Task<byte[]> ReadBodyAsync(PipeReader input, TimeSpan timeout, TimeProvider time, CancellationToken cancellation)
    {
        using var deadline = new Deadline(timeout, time, cancellation);
        ArrayBufferWriter<byte> body = new();
        try
        {
            for (bool ended = false; !ended;)
            {
                ReadResult result = await input.ReadAsync(deadline.Token);
                body.Write(result.Buffer.ToArray());
                input.AdvanceTo(result.Buffer.End);
                ended =
                    result.IsCompleted
                    || body.WrittenCount > MaxTableBytes
                    || body.WrittenSpan.TrimEnd("\r\n"u8).EndsWith("ENDSOURCETABLE"u8);
            }
        }
        catch (Exception e) when (Connection.IsEnd(e))
        {
            // Many casters end a table with a reset.
        }

        return body.WrittenSpan.ToArray();
    }
}
