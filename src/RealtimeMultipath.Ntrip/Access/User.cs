namespace RealtimeMultipath.Ntrip.Access;

/// <summary>Someone who may read mounts.</summary>
public sealed record User(string Name, Secret Password)
{
    /// <summary>Names, in which * stands for any text. If null, every mount.</summary>
    public IReadOnlyList<string>? Mounts { get; init; }

    public int MaxConnections { get; init; } = int.MaxValue;

    internal bool MayRead(string mount) => Mounts?.Any(pattern => Wildcard.Matches(pattern, mount, StringComparison.Ordinal)) ?? true;
}
