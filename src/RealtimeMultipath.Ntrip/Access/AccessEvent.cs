using System.Net;

namespace RealtimeMultipath.Ntrip.Access;

public enum AccessKind
{
    Connected,
    Left,
    Refused,
    Sourcetable,
}

/// <summary>One entry of the access log. Users and mounts are named only if they exist: an unknown name may be a password.</summary>
/// <param name="Role">"rover", "source", or "peer" before its request is understood.</param>
public sealed record AccessEvent(AccessKind Kind, string Role, IPEndPoint Peer, bool Tls)
{
    public string? Mount { get; init; }

    public string? User { get; init; }

    /// <summary>What the peer calls its software, in printable ASCII.</summary>
    public string? Agent { get; init; }

    public string? Reason { get; init; }

    public TimeSpan? Duration { get; init; }

    public long? BytesSent { get; init; }
}
