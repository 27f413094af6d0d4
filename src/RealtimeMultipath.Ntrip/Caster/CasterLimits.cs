namespace RealtimeMultipath.Ntrip.Caster;

public sealed record CasterLimits
{
    /// <summary>Room for a mobile network's gateway, or for VRS software that takes many stations.</summary>
    internal const int DefaultConnectionsPerAddress = 256;

    public int RequestBytes { get; init; } = 8192;

    /// <summary>From the connection to the end of the request, a TLS handshake included.</summary>
    public TimeSpan RequestTime { get; init; } = TimeSpan.FromSeconds(10);

    public int Connections { get; init; } = 20_000;

    /// <summary>If null, <see cref="DefaultConnectionsPerAddress"/>, and no limit for loopback.</summary>
    public int? ConnectionsPerAddress { get; init; }

    public TimeSpan RoverLag { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Rovers are held this long after the source drops. Then they are closed, so that they can fail over.</summary>
    public TimeSpan Grace { get; init; } = TimeSpan.FromSeconds(30);
}
