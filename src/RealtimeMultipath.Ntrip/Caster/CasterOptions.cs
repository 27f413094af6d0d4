using System.Net.Security;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Ntrip.Caster;

public sealed record CasterOptions
{
    public IReadOnlyList<HostPort> Listen { get; init; } = [HostPort.DefaultListener];

    /// <summary>These need a <see cref="Certificate"/>.</summary>
    public IReadOnlyList<HostPort> TlsListen { get; init; } = [];

    public SslStreamCertificateContext? Certificate { get; init; }

    /// <summary>If empty, anyone may read.</summary>
    public IReadOnlyList<User> Users { get; init; } = [];

    /// <summary>Mounts that anyone may read although there are users. A * stands for any text.</summary>
    public IReadOnlyList<string> OpenMounts { get; init; } = [];

    /// <summary>Off by default: some rovers ask for NTRIP 2 and cannot undo chunking, while all cope without it.</summary>
    public bool Chunked { get; init; }

    public CasterLimits Limits { get; init; } = new();

    /// <summary>CAS and NET lines for the sourcetable.</summary>
    public IReadOnlyList<string> ExtraRecords { get; init; } = [];

    public bool IsOpen(string mount) =>
        Users.Count == 0 || OpenMounts.Any(pattern => Wildcard.Matches(pattern, mount, StringComparison.Ordinal));
}
