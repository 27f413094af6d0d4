using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Everything that the service needs, checked and with full paths.</summary>
public sealed record ServiceSettings
{
    public required IReadOnlyList<StationSettings> Stations { get; init; }

    public CasterOptions Caster { get; init; } = new();

    /// <summary>If null, nothing is kept across restarts.</summary>
    public string? DataDirectory { get; init; }

    /// <summary>Navigation files and folders, which are watched.</summary>
    public IReadOnlyList<string> OrbitPaths { get; init; } = [];

    public IReadOnlyList<SourceAddress> OrbitStreams { get; init; } = [];

    /// <summary>Remarks on the configuration, for the log.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

public sealed record StationSettings(string Mount)
{
    /// <summary>A second mount, which carries the stream as it came.</summary>
    public string? RawMount { get; init; }

    /// <summary>Null for a receiver that pushes to us with <see cref="SourcePassword"/>.</summary>
    public SourceAddress? Source { get; init; }

    public string? SourcePassword { get; init; }

    public string? MapPath { get; init; }

    /// <summary>A map that has no file.</summary>
    public MultipathMap? Map { get; init; }

    public CorrectorOptions Corrector { get; init; } = new();

    public int? NtripVersion { get; init; }

    /// <summary>Report the configured position, or else the map's, to the source's caster.</summary>
    public bool SendGga { get; init; }

    public TimeSpan NoDataTimeout { get; init; } = ClientOptions.DefaultNoDataTimeout;
}
