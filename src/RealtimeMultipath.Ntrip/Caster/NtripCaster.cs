using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>Serves mounts to NTRIP 1 and 2 rovers, and takes streams that sources push.</summary>
public sealed partial class NtripCaster(CasterOptions options, IEnumerable<Mount> mounts, TimeProvider time, ILogger logger)
    : IAsyncDisposable
{
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan AcceptRetry = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, Mount> _mounts = mounts.ToDictionary(mount => mount.Name, StringComparer.Ordinal);
    private readonly List<Socket> _listeners = [];
    private readonly List<Task> _accepting = [];
    private readonly ConcurrentDictionary<Task, bool> _sessions = new();
    private readonly CancellationTokenSource _stopInput = new();
    private readonly CancellationTokenSource _abort = new();
    private Task? _inputStopped;

    /// <summary>Where the caster listens, with the ports that were chosen for port 0.</summary>
    public IReadOnlyList<HostPort> Addresses { get; private set; } = [];

    /// <exception cref="NtripException">An address cannot be listened on.</exception>
    public void Start()
    {
        foreach (HostPort address in options.Listen)
        {
            try
            {
                IPEndPoint endPoint = address.ToLocalEndPoint();
                var listener = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                _listeners.Add(listener);
                listener.Bind(endPoint);
                listener.Listen();
                Addresses = [.. Addresses, new HostPort(endPoint.Address.ToString(), ((IPEndPoint)listener.LocalEndPoint!).Port)];
            }
            catch (SocketException e)
            {
                throw new NtripException($"cannot listen on {address}: {e.Message}. Choose another address or port.", e);
            }
        }

        _accepting.AddRange(_listeners.Select(listener => Task.Run(() => AcceptAsync(listener))));
        foreach (HostPort address in Addresses)
        {
            LogListening(address);
        }
    }

    /// <summary>Takes no more connections and no more pushed data. Rovers are still served.</summary>
    public Task StopInputAsync() => _inputStopped ??= StopInputOnceAsync();

    /// <summary>Gives rovers a moment to receive what is queued for them, and closes everything.</summary>
    public async ValueTask DisposeAsync()
    {
        await StopInputAsync();
        foreach (Mount mount in _mounts.Values)
        {
            mount.CloseRovers(onlyIfOffline: false);
        }

        Task sessions = Task.WhenAll(_sessions.Keys);
        await sessions.WaitAsync(DrainTimeout, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _abort.CancelAsync();
        await sessions;
    }

    private async Task StopInputOnceAsync()
    {
        await _stopInput.CancelAsync();
        await Task.WhenAll(_accepting);
        _listeners.ForEach(listener => listener.Dispose());
        await Task.WhenAll(_mounts.Values.Select(mount => mount.BarPushesAsync()));
    }

    private async Task AcceptAsync(Socket listener)
    {
        while (!_stopInput.IsCancellationRequested)
        {
            try
            {
                Task session = ServeAsync(await listener.AcceptAsync(_stopInput.Token));
                _sessions[session] = true;
                _ = session.ContinueWith(ended => _sessions.TryRemove(ended, out _), TaskScheduler.Default);
            }
            catch (OperationCanceledException)
            {
                return;
            }
            catch (SocketException e) when (e.SocketErrorCode is SocketError.ConnectionAborted or SocketError.ConnectionReset)
            {
                // The peer gave up while it was queued.
            }
            catch (SocketException e)
            {
                LogAcceptFailed(e.Message);
                await Task.Delay(AcceptRetry, time, _stopInput.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        // A source with data waiting must not run on the accepting thread.
        await Task.Yield();
        try
        {
            socket.NoDelay = true;
            await new CasterSession(socket, options, _mounts, time, logger).RunAsync(_stopInput.Token, _abort.Token);
        }
        catch (Exception e) when (e is SocketException or IOException)
        {
            // The peer was gone before its session began.
        }
        catch (Exception e)
        {
            LogSessionFailed(e);
        }
        finally
        {
            socket.Dispose();
        }
    }

    [LoggerMessage(LogLevel.Information, "caster: listening on {Address}")]
    private partial void LogListening(HostPort address);

    [LoggerMessage(LogLevel.Warning, "caster: cannot accept a connection: {Reason}")]
    private partial void LogAcceptFailed(string reason);

    [LoggerMessage(LogLevel.Error, "caster: a connection failed unexpectedly")]
    private partial void LogSessionFailed(Exception exception);
}
