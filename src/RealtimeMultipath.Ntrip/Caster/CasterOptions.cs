namespace RealtimeMultipath.Ntrip.Caster;

public sealed record CasterOptions
{
    public IReadOnlyList<HostPort> Listen { get; init; } = [HostPort.DefaultListener];

    /// <summary>If empty, anyone may read.</summary>
    public IReadOnlyList<Login> Users { get; init; } = [];

    /// <summary>Off by default: some rovers ask for NTRIP 2 and cannot undo chunking, while all cope without it.</summary>
    public bool Chunked { get; init; }
}
