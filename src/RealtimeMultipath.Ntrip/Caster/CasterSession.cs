using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>One connection to the caster, from its request to its close.</summary>
internal sealed partial class CasterSession(
    Socket socket,
    CasterOptions options,
    IReadOnlyDictionary<string, Mount> mounts,
    TimeProvider time,
    ILogger logger)
{
    public static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(2);

    private readonly PipeReader _input = PipeReader.Create(new NetworkStream(socket));
    private readonly EndPoint? _peer = socket.RemoteEndPoint;

    /// <param name="stopInput">Ends requests and pushed streams.</param>
    /// <param name="abort">Ends everything, also rovers that are still being served.</param>
    public async Task RunAsync(CancellationToken stopInput, CancellationToken abort)
    {
        try
        {
            byte[]? lastWords = await ReadRequestAsync(stopInput) switch
            {
                null => null,
                { Method: "GET" } request => await ServeRoverAsync(request, abort),
                { Method: "SOURCE" or "POST" } request => await ServeSourceAsync(request, stopInput),
                var request => Replies.Error(request.Style, request.Method.Length == 0 ? "400 Bad Request" : "501 Not Implemented"),
            };
            if (lastWords is not null)
            {
                using var deadline = new CancellationTokenSource(RequestTimeout, time);
                using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, stopInput);
                await socket.SendAsync(lastWords, either.Token);
                await CloseGentlyAsync(DiscardInputAsync(either.Token), either);
            }
        }
        catch (Exception e) when (IsConnectionEnd(e))
        {
            // Peers vanish all the time.
        }
        finally
        {
            await _input.CompleteAsync();
        }
    }

    private static bool IsConnectionEnd(Exception e) =>
        e is IOException or SocketException or OperationCanceledException or ObjectDisposedException;

    private async Task<Request?> ReadRequestAsync(CancellationToken stop)
    {
        using var deadline = new CancellationTokenSource(RequestTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, stop);
        try
        {
            return await Request.ReadAsync(new HeadReader(_input), time, either.Token);
        }
        catch (NtripException)
        {
            return new Request("", "", ReplyStyle.Ntrip2, null, false);
        }
    }

    /// <returns>A refusal or a sourcetable; null if the stream was served.</returns>
    private async Task<byte[]?> ServeRoverAsync(Request request, CancellationToken abort)
    {
        byte[] NoStream() => request.Mount.Length == 0 || request.Style == ReplyStyle.Ntrip1
            ? Replies.Table(request.Style, Sourcetable.Body(mounts.Values, options.Users.Count > 0))
            : Replies.Error(request.Style, "404 Not Found");

        if (!mounts.TryGetValue(request.Mount, out Mount? mount) || !mount.IsOnline)
        {
            return NoStream();
        }

        if (options.Users.Count > 0
            && (request.Login is not { } login || !options.Users.Aggregate(false, (found, user) => found | user.Matches(login))))
        {
            LogRefused(mount.Name, "rover", _peer, "wrong or missing login");
            return Replies.Unauthorized(request.Style, mount.Name);
        }

        // It joins before the reply goes out, so that it misses nothing that is published after it.
        bool chunked = options.Chunked && request.Style == ReplyStyle.Ntrip2;
        var rover = new Rover(socket, chunked);
        if (!mount.TryAdd(rover))
        {
            return NoStream();
        }

        using var gone = CancellationTokenSource.CreateLinkedTokenSource(abort);
        Task listening = DiscardInputAsync(gone.Token);
        try
        {
            await socket.SendAsync(Replies.Stream(request.Style, chunked), gone.Token);
            LogJoined(mount.Name, "rover", _peer);
            Task pumping = rover.PumpAsync(gone.Token);
            await Task.WhenAny(pumping, listening).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            await (pumping.IsCompletedSuccessfully ? CloseGentlyAsync(listening, gone) : gone.CancelAsync());
            await pumping;
        }
        finally
        {
            mount.Remove(rover);
            await gone.CancelAsync();
            await listening;
            LogLeft(mount.Name, "rover", _peer, rover.FellBehind ? "it fell too far behind" : "closed");
        }

        return null;
    }

    /// <returns>A refusal; null if the stream was taken.</returns>
    private async Task<byte[]?> ServeSourceAsync(Request request, CancellationToken stop)
    {
        bool version1 = request.Method == "SOURCE";
        if (mounts.GetValueOrDefault(request.Mount) is not { PushSource: { } source } mount)
        {
            // The name is not logged: in a garbled SOURCE line it may be part of the password.
            LogRefused("caster", "source", _peer, "no such mount takes a pushing source");
            return version1 ? Replies.MountTaken : Replies.Error(request.Style, "404 Not Found");
        }

        if (request.Login is not { } login || !Login.SecretsEqual(login.Password, source.Password))
        {
            LogRefused(mount.Name, "source", _peer, "wrong or missing password");
            return version1 ? Replies.BadPassword : Replies.Unauthorized(request.Style, mount.Name);
        }

        if (!mount.TryBeginPush())
        {
            LogRefused(mount.Name, "source", _peer, "the mount already has a source");
            return version1 ? Replies.MountTaken : Replies.Error(request.Style, "409 Conflict");
        }

        string reason = "closed";
        try
        {
            var sink = new Greeter(source.Sink, async () =>
            {
                await socket.SendAsync(version1 ? Replies.Icy : Replies.Http(request.Style, "200 OK"), stop);
                LogJoined(mount.Name, "source", _peer);
            });
            await BodyPump.RunAsync(
                _input,
                request.Chunked ? BodyFraming.Chunked : BodyFraming.Plain,
                sink,
                source.NoDataTimeout,
                time,
                stop);
        }
        catch (IOException e)
        {
            reason = e.Message;
        }
        finally
        {
            mount.EndPush();
            LogLeft(mount.Name, "source", _peer, reason);
        }

        return null;
    }

    // Rovers send GGA. Reading it is also how a close is noticed.
    private async Task DiscardInputAsync(CancellationToken stop)
    {
        try
        {
            for (bool closed = false; !closed;)
            {
                ReadResult result = await _input.ReadAsync(stop);
                _input.AdvanceTo(result.Buffer.End);
                closed = result.IsCompleted;
            }
        }
        catch (Exception e) when (IsConnectionEnd(e))
        {
            // As good as a close.
        }
    }

    // Closing with unread input would reset the connection, and the peer could lose our last bytes.
    private async Task CloseGentlyAsync(Task listening, CancellationTokenSource stopListening)
    {
        try
        {
            socket.Shutdown(SocketShutdown.Send);
            await listening.WaitAsync(Linger, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        finally
        {
            await stopListening.CancelAsync();
            await listening;
        }
    }

    [LoggerMessage(LogLevel.Information, "{Mount}: {Role} {Peer} connected")]
    private partial void LogJoined(string mount, string role, EndPoint? peer);

    [LoggerMessage(LogLevel.Information, "{Mount}: {Role} {Peer} left: {Reason}")]
    private partial void LogLeft(string mount, string role, EndPoint? peer, string reason);

    [LoggerMessage(LogLevel.Warning, "{Mount}: {Role} {Peer} refused: {Reason}")]
    private partial void LogRefused(string mount, string role, EndPoint? peer, string reason);

    /// <summary>Answers a source only once its sink is ready, so that the mount is online when the source hears of success.</summary>
    private sealed class Greeter(IStreamSink sink, Func<Task> greet) : IStreamSink
    {
        public async ValueTask ConnectedAsync()
        {
            await sink.ConnectedAsync();
            await greet();
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data) => sink.WriteAsync(data);

        public ValueTask DisconnectedAsync() => sink.DisconnectedAsync();
    }
}
