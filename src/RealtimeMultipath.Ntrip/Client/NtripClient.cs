using System.IO.Pipelines;
using System.Net.Sockets;
using System.Text;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>Pulls a stream over NTRIP 1, NTRIP 2 or raw TCP, one connection per call.</summary>
public sealed class NtripClient(ClientOptions options, TimeProvider time)
{
    internal static readonly TimeSpan ReplyTimeout = TimeSpan.FromSeconds(15);
    internal static readonly TimeSpan GgaInterval = TimeSpan.FromSeconds(10);

    /// <summary>Returns when the server ends the stream.</summary>
    /// <exception cref="NtripException">The connection failed, was refused, broke or fell silent.</exception>
    public async Task ReceiveAsync(IStreamSink sink, CancellationToken stop)
    {
        try
        {
            await ReceiveAsync(options.NtripVersion ?? 2, sink, stop);
        }
        catch (NtripException e) when (e.SuggestsVersion1 && options.NtripVersion is null)
        {
            await ReceiveAsync(1, sink, stop);
        }
    }

    private async Task ReceiveAsync(int version, IStreamSink sink, CancellationToken stop)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        using var deadline = new CancellationTokenSource(ReplyTimeout, time);
        using var opening = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, stop);
        using var streaming = CancellationTokenSource.CreateLinkedTokenSource(stop);
        PipeReader? input = null;
        Task reporting = Task.CompletedTask;
        BodyFraming? framing = null;
        try
        {
            await socket.ConnectAsync(options.Address.Server.Host, options.Address.Server.Port, opening.Token);
            input = PipeReader.Create(new NetworkStream(socket));
            if (options.Address.Mount is not null)
            {
                // In one write: RTKLIB's caster judges a request by its first read.
                await socket.SendAsync(Request(version), opening.Token);
            }

            framing = options.Address.Mount is null ? BodyFraming.Plain : await ReadReplyAsync(new HeadReader(input), opening.Token);
            reporting =
                options.Address.Mount is not null && options.Gga is { } position
                    ? ReportAsync(socket, position, streaming.Token)
                    : reporting;
            await BodyPump.RunAsync(input, framing.Value, sink, options.NoDataTimeout, time, stop);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new NtripException(FormattableString.Invariant($"no answer within {ReplyTimeout.TotalSeconds} s"))
            {
                SuggestsVersion1 = input is not null,
            };
        }
        catch (Exception e) when (e is SocketException or (IOException and not NtripException))
        {
            throw new NtripException((e.InnerException ?? e).Message.TrimEnd('.'), e)
            {
                SuggestsVersion1 = input is not null && framing is null,
            };
        }
        finally
        {
            await streaming.CancelAsync();
            await reporting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            input?.Complete();
        }
    }

    private byte[] Request(int version) => WireText.Head(
        $"GET /{options.Address.Mount} HTTP/1.{version - 1}",
        $"Host: {options.Address.Server}",
        version == 2 ? "Ntrip-Version: Ntrip/2.0" : null,
        $"User-Agent: {WireText.Agent}",
        options.Address.Login is { } login ? $"Authorization: {login.ToHeader()}" : null,
        version == 2 && options.Gga is { } position ? $"Ntrip-GGA: {position.Sentence(time.GetUtcNow())}" : null,
        "Connection: close");

    // The reply's own style counts, whichever version was asked for.
    private async Task<BodyFraming> ReadReplyAsync(HeadReader head, CancellationToken cancellation)
    {
        string status = await head.ReadLineAsync(cancellation)
            ?? throw new NtripException("the caster closed the connection without an answer") { SuggestsVersion1 = true };
        string[] words = status.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (words is ["ICY", "200", ..])
        {
            return BodyFraming.AfterIcy;
        }

        string? code =
            words is [string protocol, string number, ..] && protocol.StartsWith("HTTP/", StringComparison.Ordinal) ? number : null;
        while (code == "200" && await head.ReadHeaderAsync(cancellation))
        {
        }

        string contentType = head.Headers.GetValueOrDefault("Content-Type", "").ToUpperInvariant();
        string coding =
            $"{head.Headers.GetValueOrDefault("Content-Encoding")} {head.Headers.GetValueOrDefault("Transfer-Encoding")}".ToUpperInvariant();
        bool table = words is ["SOURCETABLE", ..] || contentType.Contains("SOURCETABLE", StringComparison.Ordinal)
            || (contentType.StartsWith("TEXT/", StringComparison.Ordinal) && head.Headers.GetValueOrDefault("Content-Length", "0") != "0");
        string? refusal =
            table || code == "404"
                ? $"the caster does not offer the mount '{options.Address.Mount}' now; check its name, in which case matters"
            : code == "401" ? "the caster refused the login; check the user name and password"
            : code != "200" ? $"the caster answered '{WireText.Printable(status)}'"
            : coding.Contains("GZIP", StringComparison.Ordinal) || coding.Contains("DEFLATE", StringComparison.Ordinal)
                ? "the caster compresses the stream, which is not supported"
            : null;
        return refusal is null
            ? head.IsChunked ? BodyFraming.Chunked : BodyFraming.Plain
            : throw new NtripException(refusal) { SuggestsVersion1 = code is "400" or "501" or "505" };
    }

    private async Task ReportAsync(Socket socket, GgaPosition position, CancellationToken stop)
    {
        using var timer = new PeriodicTimer(GgaInterval, time);
        do
        {
            await socket.SendAsync(Encoding.ASCII.GetBytes(position.Sentence(time.GetUtcNow()) + "\r\n"), stop);
        }
        while (await timer.WaitForNextTickAsync(stop));
    }
}
