using System.Net.Sockets;
using System.Text;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>Pulls or pushes a stream, one connection per call.</summary>
public sealed class NtripClient(ClientOptions options, TimeProvider time)
{
    internal static readonly TimeSpan ReplyTimeout = TimeSpan.FromSeconds(15);
    internal static readonly TimeSpan GgaInterval = TimeSpan.FromSeconds(10);

    private SourceAddress Address => options.Address;

    /// <summary>Returns when the server ends the stream.</summary>
    /// <exception cref="NtripException">The connection failed, was refused, broke or fell silent.</exception>
    public async Task ReceiveAsync(IStreamSink sink, CancellationToken stop)
    {
        try
        {
            await (Address.Serial is { } serial
                ? serial.ReceiveAsync(sink, options.NoDataTimeout, time, stop)
                : ReceiveAsync(options.NtripVersion ?? 2, sink, stop));
        }
        catch (NtripException e) when (e.SuggestsVersion1 && options.NtripVersion is null)
        {
            await ReceiveAsync(1, sink, stop);
        }
    }

    /// <summary>The streams in the caster's sourcetable. The address's own mount is not used.</summary>
    /// <exception cref="NtripException">The table cannot be had.</exception>
    public async Task<IReadOnlyList<ListedMount>> ListAsync(CancellationToken stop)
    {
        (Connection connection, string[][] table) = await OpenAsync(
            (open, cancellation) =>
            {
                open.Send(Request(1, mount: ""));
                return CasterReply.ReadTableAsync(open.Input, ReplyTimeout, time, cancellation);
            },
            stop);
        connection.Dispose();
        return [.. table.Where(record => record[0] == "STR").Select(ListedMount.Of)];
    }

    /// <summary>
    /// Pushes with POST if the login has a name, and with SOURCE if not. There is no falling back, which would lose the name.
    /// </summary>
    /// <returns>Why the stream ended.</returns>
    internal async Task<string> PushAsync(
        Mount mount, bool stationMessagesFirst, Action connected, CancellationToken stop, Backlog? backlog = null)
    {
        bool post = Address.Login?.Name.Length > 0;
        (Connection connection, BodyFraming reply) = await OpenStreamAsync(
            post
                ? WireText.Head(
                    $"POST /{Address.Mount} HTTP/1.1",
                    $"Host: {Address.Server}",
                    "Ntrip-Version: Ntrip/2.0",
                    $"User-Agent: {WireText.Agent}",
                    $"Authorization: {Address.Login?.ToHeader()}",
                    "Connection: close",
                    "Transfer-Encoding: chunked")
                : WireText.Head($"SOURCE {Address.Login?.Password} /{Address.Mount}", $"Source-Agent: {WireText.Agent}"),
            stop);
        using (connection)
        {
            // A caster that answers in the style of version 1 would pass the chunks' sizes on to its rovers.
            bool chunked = post && reply != BodyFraming.AfterIcy;
            var rover = new Rover(connection, chunked, time) { StationMessagesFirst = stationMessagesFirst, Backlog = backlog };
            using CancellationTokenRegistration stopping = stop.Register(() => rover.Finish("stopped"));
            Task<string> running = rover.RunAsync(mount, [], CancellationToken.None);
            connected();
            return await running;
        }
    }

    /// <param name="isUnanswered">The connection was made, and broke before the reply.</param>
    private static NtripException InWords(Exception e, bool isUnanswered = false) => new((e.InnerException ?? e).Message.TrimEnd('.'), e)
    {
        SuggestsVersion1 = isUnanswered,
        Refusal = isUnanswered ? Refusal.Unanswered : Refusal.None,
    };

    private async Task ReceiveAsync(int version, IStreamSink sink, CancellationToken stop)
    {
        (Connection connection, BodyFraming framing) = await OpenStreamAsync(Request(version, Address.Mount), stop);
        using var streaming = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task reporting =
            Address.Mount is not null && options.Gga is not null ? ReportAsync(connection, streaming.Token) : Task.CompletedTask;
        try
        {
            await BodyPump.RunAsync(connection.Input, connection.Transport, framing, sink, options.NoDataTimeout, time, stop);
        }
        catch (Exception e) when (e is SocketException or (IOException and not NtripException))
        {
            throw InWords(e);
        }
        finally
        {
            await streaming.CancelAsync();
            await reporting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            connection.Dispose();
        }
    }

    /// <param name="request">Not sent on raw TCP.</param>
    private Task<(Connection, BodyFraming)> OpenStreamAsync(byte[] request, CancellationToken stop) => OpenAsync(
        async (open, cancellation) =>
        {
            if (Address.Mount is not { } mount)
            {
                return BodyFraming.Plain;
            }

            // In one write: RTKLIB's caster judges a request by its first read.
            open.Send(request);
            return await CasterReply.ReadAsync(open.Input, mount, time, cancellation);
        },
        stop);

    /// <summary>Connects and asks, both within <see cref="ReplyTimeout"/>.</summary>
    private async Task<(Connection, TReply)> OpenAsync<TReply>(
        Func<Connection, CancellationToken, Task<TReply>> ask, CancellationToken stop)
    {
        using var deadline = new Deadline(ReplyTimeout, time, stop);
        Connection? pending = null;
        try
        {
            pending = await options.Dialler.ConnectAsync(Address, time, deadline.Token);
            TReply reply = await ask(pending, deadline.Token);
            Connection open = pending;
            pending = null;
            return (open, reply);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new NtripException(FormattableString.Invariant($"no answer within {ReplyTimeout.TotalSeconds} s"))
            {
                SuggestsVersion1 = pending is not null,
            };
        }
        catch (Exception e) when (e is SocketException or (IOException and not NtripException))
        {
            throw InWords(e, isUnanswered: pending is not null);
        }
        finally
        {
            pending?.Dispose();
        }
    }

    private byte[] Request(int version, string? mount) => WireText.Head(
        $"GET /{mount} HTTP/1.{version - 1}",
        $"Host: {Address.Server}",
        version == 2 ? "Ntrip-Version: Ntrip/2.0" : null,
        $"User-Agent: {WireText.Agent}",
        Address.Login is { } login ? $"Authorization: {login.ToHeader()}" : null,
        version == 2 && Sentence() is { } gga ? $"Ntrip-GGA: {gga}" : null,
        "Connection: close");

    private string? Sentence() => options.Gga?.Invoke()?.Sentence(time.GetUtcNow());

    private async Task ReportAsync(Connection connection, CancellationToken stop)
    {
        using var timer = new PeriodicTimer(GgaInterval, time);
        do
        {
            if (Sentence() is { } gga)
            {
                connection.Send(Encoding.ASCII.GetBytes(gga + "\r\n"));
            }
        }
        while (await timer.WaitForNextTickAsync(stop));
    }
}
