using System.Net;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>What is known of one connection, and its entries in the log and the access log.</summary>
internal sealed partial class SessionState(Connection connection, IPEndPoint peer, bool tls, CasterContext caster)
{
    private readonly ILogger _logger = caster.Logger;
    private long _joinedAt;
    private string? _station;
    private volatile Permit? _permit;

    public Connection Connection => connection;

    public IPAddress Origin { get; } = Throttle.Origin(peer.Address);

    public string Role { get; set; } = "peer";

    public string? Mount { get; set; }

    public string? User { get; set; }

    public string? Agent { get; set; }

    public Rover? Rover { get; set; }

    /// <summary>Null unless it is a rover that is being served.</summary>
    public RoverStatus? StatusAt(long timestamp)
    {
        if (Rover is not { } rover || Mount is not { } mount)
        {
            return null;
        }

        // The rover may have joined since the caller read the clock.
        double connectedSeconds = Math.Max(0, caster.Time.GetElapsedTime(_joinedAt, timestamp).TotalSeconds);
        return new RoverStatus(
            mount, _station ?? mount, $"{peer}", User, Agent, connectedSeconds, connection.Transport.BytesWritten, rover.Position);
    }

    /// <summary>Holds the connection to a condition, now and after every change of the caster.</summary>
    public void Require(Predicate<CasterConfiguration> condition, Action<string> end)
    {
        _permit = new Permit(condition, end);
        Interlocked.MemoryBarrier();
        Review();
    }

    public void Review()
    {
        if (_permit is { } permit && !permit.Condition(caster.Configuration))
        {
            permit.End("its mount or its login is no longer configured");
        }
    }

    public void Joined()
    {
        _joinedAt = caster.Time.GetTimestamp();
        LogJoined(Mount, Role, peer);
        caster.Record(Event(AccessKind.Connected));
    }

    public void Switched(string station)
    {
        _station = station;
        LogSwitched(Mount, peer, station);
    }

    public void Left(string reason)
    {
        caster.Record(Event(AccessKind.Left) with
        {
            Reason = reason,
            Duration = caster.Time.GetElapsedTime(_joinedAt),
            BytesSent = connection.Transport.BytesWritten,
        });
        LogLeft(Mount, Role, peer, reason);
    }

    public void GotTable() => caster.Record(Event(AccessKind.Sourcetable));

    /// <summary>Scanners connect all day, so a peer that never said what it is shows only in the access log.</summary>
    public void Refused(string reason, bool overLimit = false)
    {
        caster.Record(Event(AccessKind.Refused) with { Reason = reason });
        if ((Role != "peer" || overLimit) && caster.MayLogRefusal())
        {
            LogRefused(Mount ?? "caster", Role, peer, reason);
        }
    }

    private AccessEvent Event(AccessKind kind) => new(kind, Role, peer, tls) { Mount = Mount, User = User, Agent = Agent };

    [LoggerMessage(LogLevel.Information, "{Mount}: {Role} {Peer} connected")]
    private partial void LogJoined(string? mount, string role, IPEndPoint peer);

    [LoggerMessage(LogLevel.Information, "{Mount}: rover {Peer} is served from {Station}")]
    private partial void LogSwitched(string? mount, IPEndPoint peer, string station);

    [LoggerMessage(LogLevel.Information, "{Mount}: {Role} {Peer} left: {Reason}")]
    private partial void LogLeft(string? mount, string role, IPEndPoint peer, string reason);

    [LoggerMessage(LogLevel.Warning, "{Mount}: {Role} {Peer} refused: {Reason}")]
    private partial void LogRefused(string mount, string role, IPEndPoint peer, string reason);

    private sealed record Permit(Predicate<CasterConfiguration> Condition, Action<string> End);
}
