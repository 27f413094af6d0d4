using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>Serves mounts to NTRIP 1 and 2 rovers and on raw ports, and takes streams that sources push.</summary>
public sealed partial class NtripCaster : IAsyncDisposable
{
    internal static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(3);

    private readonly CasterContext _context;
    private readonly ILogger _logger;
    private readonly Listeners _listeners;
    private readonly ConcurrentDictionary<Task, bool> _tasks = new();
    private readonly ConcurrentDictionary<SessionState, bool> _sessions = new();
    private readonly List<Rover> _swept = [];
    private readonly ITimer _sweeper;
    private Task? _inputStopped;

    /// <summary>It offers nothing, and listens nowhere, until it is configured.</summary>
    /// <param name="accessLog">Called on any thread, and must not wait.</param>
    public NtripCaster(TimeProvider time, ILogger logger, Action<AccessEvent>? accessLog = null)
    {
        _context = new CasterContext(time, logger, accessLog);
        _logger = logger;
        _listeners = new Listeners(Accept, time, logger);
        _sweeper = time.CreateTimer(_ => Sweep(), null, SweepInterval, SweepInterval);
    }

    /// <summary>Where the caster listens, with the ports that were chosen for port 0: plain, then TLS, then raw.</summary>
    public IReadOnlyList<HostPort> Addresses => [.. _listeners.Bound.Select(binding => binding.Address)];

    public IEnumerable<RoverStatus> Rovers
    {
        get
        {
            // One reading of the clock serves all, so that a list sorted by time connected keeps its order from one call to the next.
            long now = _context.Time.GetTimestamp();
            foreach ((SessionState session, _) in _sessions)
            {
                if (session.StatusAt(now) is { } status)
                {
                    yield return status;
                }
            }
        }
    }

    /// <summary>
    /// Changes what is offered, and to whom. Only connections that lose their mount or their right are touched, and a mount
    /// that is no longer offered is closed for good. Calls must not overlap.
    /// </summary>
    /// <exception cref="NtripException">An address cannot be listened on, and nothing has changed.</exception>
    public async Task ConfigureAsync(CasterOptions options, IReadOnlyList<Offer> offers)
    {
        CasterConfiguration before = _context.Configuration, after = new(options, offers);
        await _listeners.ChangeAsync(after.Bindings, () => Commit(after));
        Retire(before.Offers.Where(offer => after.FindAny(offer.Mount.Name)?.Mount != offer.Mount));
    }

    /// <summary>Takes no more connections and no more pushed data. Rovers are still served.</summary>
    public Task StopInputAsync() => _inputStopped ??= StopInputOnceAsync();

    /// <summary>Gives rovers a moment to receive what is queued for them, and closes everything.</summary>
    public async ValueTask DisposeAsync()
    {
        await StopInputAsync();
        await _sweeper.DisposeAsync();
        CasterConfiguration last = _context.Configuration;
        _context.Configuration = new CasterConfiguration(last.Options, []);
        Retire(last.Offers);
        Task tasks = Task.WhenAll(_tasks.Keys);
        await tasks.WaitAsync(DrainTimeout, _context.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _context.Abort.CancelAsync();
        await tasks;
        _context.Authenticator.Dispose();
    }

    private void Commit(CasterConfiguration configuration)
    {
        foreach (Offer offer in configuration.Offers)
        {
            (offer.Mount as Mount)?.Follow(offer.Supply);
        }

        _context.Configuration = configuration;
    }

    private void Retire(IEnumerable<Offer> offers)
    {
        foreach (Mount mount in offers.Select(offer => offer.Mount).OfType<Mount>())
        {
            mount.Close();
        }

        foreach (SessionState session in _sessions.Keys)
        {
            session.Review();
        }
    }

    private async Task StopInputOnceAsync()
    {
        await _context.StopInput.CancelAsync();
        await _listeners.ChangeAsync([], () => { });
        await _context.Sources.AllLeft;
    }

    private void Sweep()
    {
        lock (_swept)
        {
            _context.ResetRefusalCount();
            CasterConfiguration now = _context.Configuration;
            for (int i = 0; i < now.Offers.Count; i++)
            {
                (now.Offers[i].Mount as Mount)?.Sweep(now.Options.Limits.RoverLag, now.Options.Limits.Grace, _swept);
            }
        }
    }

    private void Accept(Socket socket, Binding binding)
    {
        if (socket.RemoteEndPoint is not IPEndPoint peer
            || _context.Admission.Admit(peer.Address, _context.Configuration.Options.Limits) is not { } ticket)
        {
            socket.Dispose();
            return;
        }

        peer = peer.Address.IsIPv4MappedToIPv6 ? new IPEndPoint(peer.Address.MapToIPv4(), peer.Port) : peer;

        // A source with data waiting must not run on the accepting thread.
        var task = Task.Run(() => ServeAsync(socket, peer, binding, ticket));
        _tasks[task] = true;
        _ = task.ContinueWith(ended => _tasks.TryRemove(ended, out _), TaskScheduler.Default);
    }

    private async Task ServeAsync(Socket socket, IPEndPoint peer, Binding binding, Admission.Ticket ticket)
    {
        SessionState? session = null;
        try
        {
            session = new SessionState(new Connection(socket), peer, binding.Tls, _context);
            _sessions[session] = true;
            await new CasterSession(session, binding, ticket, _context).RunAsync();
        }
        catch (SocketException)
        {
            // The peer was gone before its session began.
        }
        catch (Exception e)
        {
            LogSessionFailed(e);
        }
        finally
        {
            _context.Admission.Release(ticket);
            if (session is not null)
            {
                _sessions.TryRemove(session, out _);
                session.Connection.Dispose();
            }

            socket.Dispose();
        }
    }

    [LoggerMessage(LogLevel.Error, "caster: a connection failed unexpectedly")]
    private partial void LogSessionFailed(Exception exception);
}
