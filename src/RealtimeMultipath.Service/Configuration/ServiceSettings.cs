using System.Collections.ObjectModel;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Reloading;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Everything that the service needs, checked and with full paths.</summary>
public sealed record ServiceSettings
{
    public required IReadOnlyList<StationSettings> Stations { get; init; }

    internal IReadOnlyList<NearestSettings> NearestMounts { get; init; } = [];

    public CasterOptions Caster { get; init; } = new();

    internal CertificateFiles? Certificate { get; init; }

    /// <summary>Authorities to trust beside the system's, when we call a caster over TLS.</summary>
    public string? TrustedCertificatesPath { get; init; }

    public string? AccessLogPath { get; init; }

    /// <summary>If null, nothing is kept across restarts.</summary>
    public string? DataDirectory { get; init; }

    /// <summary>Navigation files and folders, which are watched.</summary>
    public IReadOnlyList<string> OrbitPaths { get; init; } = [];

    public IReadOnlyList<SourceAddress> OrbitStreams { get; init; } = [];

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
        .SelectMany(station => station.Outputs.Select(output => output.Mount).Append(station.RawMount))
        .OfType<string>()
        .Concat(NearestMounts.Select(nearest => nearest.Mount));
}

public sealed record StationSettings(string Mount)
{
    /// <summary>A second mount, which carries the stream as it came.</summary>
    public string? RawMount { get; init; }

    internal OutputSettings Output { get; init; } = new();

    internal IReadOnlyList<FilteredSettings> FilteredMounts { get; init; } = [];

    /// <summary>Null for a receiver that pushes to us with <see cref="SourcePassword"/>.</summary>
    public SourceAddress? Source { get; init; }

    public Secret? SourcePassword { get; init; }

    /// <summary>Other ways to the same station, best first.</summary>
    public IReadOnlyList<SourceAddress> Fallbacks { get; init; } = [];

    public string? MapPath { get; init; }

    /// <summary>What was read from <see cref="MapPath"/>, or a map that has no file.</summary>
    public MultipathMap? Map { get; init; }

    /// <summary>Null for a map that has no file.</summary>
    public MapOrigin? MapOrigin { get; init; }

    /// <summary>Whether calibration makes maps for it, which then take the place of <see cref="MapPath"/>.</summary>
    public bool Calibrate { get; init; } = true;

    public CorrectorOptions Corrector { get; init; } = new();

    public int? NtripVersion { get; init; }

    /// <summary>Report the configured position, or else the map's, to the source's caster.</summary>
    public bool SendGga { get; init; }

    public TimeSpan NoDataTimeout { get; init; } = ClientOptions.DefaultNoDataTimeout;

    /// <summary>Its name in the data directory and in calibration.</summary>
    internal string Name => SegmentName.StationOf(Mount);

    internal Ecef? GgaPosition => SendGga ? Corrector.Assumed.Position ?? Map?.Header.Position : null;

    /// <summary>The corrected mounts.</summary>
    internal IEnumerable<(string Mount, OutputSettings Output)> Outputs =>
        FilteredMounts.Select(filtered => (filtered.Mount, filtered.Output)).Prepend((Mount, Output));
}

/// <summary>Where a mount's stream goes beside the caster, and how the caster offers it.</summary>
internal sealed record OutputSettings
{
    public IReadOnlyList<HostPort> TcpListen { get; init; } = [];

    public IReadOnlyList<SourceAddress> PushTo { get; init; } = [];

    public bool StationMessagesFirst { get; init; }

    public IReadOnlyDictionary<StreamField, string> Sourcetable { get; init; } = ReadOnlyDictionary<StreamField, string>.Empty;
}

/// <summary>The file of a map in use.</summary>
/// <param name="Stored">Null unless calibration made it.</param>
public sealed record MapOrigin(string Path, string Sha256, DateTimeOffset Written, StoredMap? Stored = null);

/// <param name="Users">Who may see rovers and act. With none, everyone may on loopback, and nobody beyond it.</param>
public sealed record WebSettings(HostPort Listen, IReadOnlyList<User> Users);

internal sealed record FilteredSettings(string Mount, MessageSet Kept, OutputSettings Output);

/// <param name="Candidates">Names of the stations' mounts. On an edge, none means every station.</param>
internal sealed record NearestSettings(string Mount, IReadOnlyList<string> Candidates)
{
    public const double DefaultHysteresisMetres = 1000;

    public double HysteresisMetres { get; init; } = DefaultHysteresisMetres;

    public double MaxDistanceMetres { get; init; } = double.PositiveInfinity;

    public IReadOnlyDictionary<StreamField, string> Sourcetable { get; init; } = ReadOnlyDictionary<StreamField, string>.Empty;
}
