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
    private readonly ConcurrentDictionary<Task, bool> _sessions = new();
    private readonly ConcurrentDictionary<Visit, bool> _visits = new();
    private readonly List<Rover> _swept = [];
    private readonly ITimer _sweeper;
    private Task? _inputStopped;

    /// <summary>It offers nothing, and listens nowhere, until it is configured.</summary>
    /// <param name="accessLog">Called on any thread, and must not wait.</param>
    public NtripCaster(TimeProvider time, ILogger logger, Action<AccessEvent>? accessLog = null)
    {
        (_context, _logger) = (new CasterContext(time, logger, accessLog), logger);
        _listeners = new Listeners(Accept, time, logger);
        _sweeper = time.CreateTimer(_ => Sweep(), null, SweepInterval, SweepInterval);
    }

    /// <summary>Where the caster listens, with the ports that were chosen for port 0: plain, then TLS, then raw.</summary>
    public IReadOnlyList<HostPort> Addresses => [.. _listeners.Bound.Select(door => door.Address)];

    public IEnumerable<RoverStatus> Rovers => _visits.Select(pair => pair.Key.Status).OfType<RoverStatus>();

    /// <summary>
    /// Changes what is offered, and to whom. Only connections that lose their mount or their right are touched, and a mount
    /// that is no longer offered is closed for good. Calls must not overlap.
    /// </summary>
    /// <exception cref="NtripException">An address cannot be listened on, and nothing has changed.</exception>
    public async Task ConfigureAsync(CasterOptions options, IReadOnlyList<Offer> offers)
    {
        Lineup before = _context.Lineup, after = new(options, offers);
        await _listeners.ChangeAsync(after.Doors, () => _context.Lineup = after);
        Retire(before.Offers.Where(offer => after.FindAny(offer.Mount.Name)?.Mount != offer.Mount));
    }

    /// <summary>Takes no more connections and no more pushed data. Rovers are still served.</summary>
    public Task StopInputAsync() => _inputStopped ??= StopInputOnceAsync();

    /// <summary>Gives rovers a moment to receive what is queued for them, and closes everything.</summary>
    public async ValueTask DisposeAsync()
    {
        await StopInputAsync();
        await _sweeper.DisposeAsync();
        Lineup last = _context.Lineup;
        _context.Lineup = new Lineup(last.Options, []);
        Retire(last.Offers);
        Task sessions = Task.WhenAll(_sessions.Keys);
        await sessions.WaitAsync(DrainTimeout, _context.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _context.Abort.CancelAsync();
        await sessions;
        _context.Gate.Dispose();
    }

    private void Retire(IEnumerable<Offer> offers)
    {
        foreach (Mount mount in offers.Select(offer => offer.Mount).OfType<Mount>())
        {
            mount.Close();
        }

        foreach (Visit visit in _visits.Keys)
        {
            visit.Review();
        }
    }

    private async Task StopInputOnceAsync()
    {
        await _context.StopInput.CancelAsync();
        await _listeners.ChangeAsync([], () => { });
        await _context.Sources.Vacated;
    }

    private void Sweep()
    {
        lock (_swept)
        {
            _context.ForgetComplaints();
            Lineup lineup = _context.Lineup;
            for (int i = 0; i < lineup.Offers.Count; i++)
            {
                (lineup.Offers[i].Mount as Mount)?.Sweep(lineup.Options.Limits.RoverLag, lineup.Options.Limits.Grace, _swept);
            }
        }
    }

    private void Accept(Socket socket, Door door)
    {
        if (socket.RemoteEndPoint is not IPEndPoint peer
            || _context.Admission.Admit(peer.Address, _context.Lineup.Options.Limits) is not { } ticket)
        {
            socket.Dispose();
            return;
        }

        peer = peer.Address.IsIPv4MappedToIPv6 ? new IPEndPoint(peer.Address.MapToIPv4(), peer.Port) : peer;

        // A source with data waiting must not run on the accepting thread.
        var session = Task.Run(() => ServeAsync(socket, peer, door, ticket));
        _sessions[session] = true;
        _ = session.ContinueWith(ended => _sessions.TryRemove(ended, out _), TaskScheduler.Default);
    }

    private async Task ServeAsync(Socket socket, IPEndPoint peer, Door door, Admission.Ticket ticket)
    {
        Visit? visit = null;
        try
        {
            visit = new Visit(new Connection(socket), peer, door.Tls, _context);
            _visits[visit] = true;
            await new CasterSession(visit, door, ticket, _context).RunAsync();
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
            if (visit is not null)
            {
                _visits.TryRemove(visit, out _);
                visit.Connection.Dispose();
            }

            socket.Dispose();
        }
    }

    [LoggerMessage(LogLevel.Error, "caster: a connection failed unexpectedly")]
    private partial void LogSessionFailed(Exception exception);
}
