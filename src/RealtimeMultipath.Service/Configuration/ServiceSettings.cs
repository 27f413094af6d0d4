using System.Collections.ObjectModel;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Everything that the service needs, checked and with full paths.</summary>
public sealed record ServiceSettings
{
    internal const long DefaultMapMemoryBytes = 64_000_000;

    public required IReadOnlyList<StationSettings> Stations { get; init; }

    internal IReadOnlyList<NearestSettings> NearestMounts { get; init; } = [];

    public CasterOptions Caster { get; init; } = new();

    internal CertificateFiles? Certificate { get; init; }

    /// <summary>Authorities to trust beside the system's, when we call a caster over TLS.</summary>
    internal string? TrustedCertificatesPath { get; init; }

    internal string? AccessLogPath { get; init; }

    /// <summary>If null, nothing is kept across restarts.</summary>
    public string? DataDirectory { get; init; }

    /// <summary>Where a station that names no map finds the one that bears its name.</summary>
    internal string? MapsFolder { get; init; }

    /// <summary>The same for trial mounts.</summary>
    internal string? TrialMapsFolder { get; init; }

    /// <summary>Remarks on those two folders as they were last listed.</summary>
    internal IReadOnlyList<string> FolderWarnings { get; init; } = [];

    /// <summary>For each station that gets no map from them because its name is ambiguous, a sentence that says so.</summary>
    internal IReadOnlyList<string> MapsInDoubt { get; init; } = [];

    /// <summary>They are part of the sources' addresses already.</summary>
    internal IReadOnlyList<SourceLogin> SourceLogins { get; init; } = [];

    /// <summary>Navigation files and folders, which are watched.</summary>
    public IReadOnlyList<string> OrbitPaths { get; init; } = [];

    public IReadOnlyList<SourceAddress> OrbitStreams { get; init; } = [];

    public IReadOnlyList<DailyAddress> OrbitDownloads { get; init; } = [];

    /// <summary>The servers that downloads may be redirected to, and their logins.</summary>
    internal IReadOnlyList<DownloadLogin> DownloadLogins { get; init; } = [];

    /// <summary>How much of the maps is held in memory, all stations together. Larger ones are read from the disk as needed.</summary>
    internal long MapMemoryBytes { get; init; } = DefaultMapMemoryBytes;

    public bool Watchdog { get; init; } = true;

    /// <summary>Null if off. It needs a <see cref="DataDirectory"/>.</summary>
    internal RecordingSettings? Recording { get; init; }

    /// <summary>Null if off. It needs a <see cref="DataDirectory"/>.</summary>
    internal CalibrationSettings? Calibration { get; init; }

    /// <summary>Null for a service on its own.</summary>
    internal ClusterSettings? Cluster { get; init; }

    /// <summary>Null if there is no web page.</summary>
    public WebSettings? Web { get; init; }

    /// <summary>Remarks on the configuration, for the log.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The file that these were read from, which the service follows.</summary>
    internal FileStamp? Origin { get; init; }

    public IEnumerable<string> MountNames => Stations
        .SelectMany(station => station.Outputs.Select(output => output.Mount)
            .Concat([station.RawMount, station.CleanMount, station.Trial?.Mount]))
        .OfType<string>()
        .Concat(NearestMounts.Select(nearest => nearest.Mount));
}

/// <param name="Candidates">Names of the stations' mounts. On an edge, none means every station.</param>
internal sealed record NearestSettings(string Mount, IReadOnlyList<string> Candidates)
{
    public const double DefaultHysteresisMetres = 1000;

    public double HysteresisMetres { get; init; } = DefaultHysteresisMetres;

    public double MaxDistanceMetres { get; init; } = double.PositiveInfinity;

    public IReadOnlyDictionary<StreamField, string> Sourcetable { get; init; } = ReadOnlyDictionary<StreamField, string>.Empty;
}
