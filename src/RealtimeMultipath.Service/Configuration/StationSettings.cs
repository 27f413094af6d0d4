using System.Collections.ObjectModel;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Configuration;

public sealed record StationSettings(string Mount)
{
    internal StationRole Role { get; init; }

    /// <summary>A neighbour or a helper has no mount that anybody can read, and no map.</summary>
    internal bool IsServed => Role == StationRole.Base;

    /// <summary>A second mount, which carries the stream as it came.</summary>
    public string? RawMount { get; init; }

    /// <summary>A mount for rovers, on which the code is corrected too, and signals that cannot be trusted are held back.</summary>
    internal string? CleanMount { get; init; }

    /// <summary>Null if it has no trial mount.</summary>
    internal TrialSettings? Trial { get; init; }

    /// <summary>Its other names, in archives and on map files.</summary>
    internal IReadOnlyList<string> Aliases { get; init; } = [];

    internal OutputSettings Output { get; init; } = new();

    internal IReadOnlyList<FilteredSettings> FilteredMounts { get; init; } = [];

    /// <summary>By mount, for those whose 1005 and 1006 the user sets.</summary>
    internal IReadOnlyDictionary<string, BroadcastCoordinates> Broadcast { get; init; } =
        ReadOnlyDictionary<string, BroadcastCoordinates>.Empty;

    /// <summary>The folder in which a helper beside this base hands in its logs.</summary>
    internal string? LogFolder { get; init; }

    /// <summary>Null for a receiver that pushes to us with <see cref="SourcePassword"/>.</summary>
    public SourceAddress? Source { get; init; }

    public Secret? SourcePassword { get; init; }

    /// <summary>Other ways to the same station, best first.</summary>
    internal IReadOnlyList<SourceAddress> Fallbacks { get; init; } = [];

    public string? MapPath { get; init; }

    /// <summary><see cref="MapPath"/> was sought in the folder Maps, and is sought again when that changes.</summary>
    internal bool IsMapFromFolder { get; init; }

    /// <summary>Why it takes no map from that folder though some fit its name, for the page. Null if there is no doubt.</summary>
    internal string? MapDoubt { get; init; }

    /// <summary>What was read from <see cref="MapPath"/>, or a map that has no file.</summary>
    public MultipathMap? Map { get; init; }

    /// <summary>Null for a map that has no file.</summary>
    internal MapOrigin? MapOrigin { get; init; }

    /// <summary>Why the map that should be live cannot be read. <see cref="Map"/> is then the last good one, or null.</summary>
    internal string? MapProblem { get; init; }

    /// <summary>The latest decisions in its history of maps, oldest first.</summary>
    internal IReadOnlyList<MapChange> MapChanges { get; init; } = [];

    /// <summary>Whether calibration makes maps for it, which then take the place of <see cref="MapPath"/>.</summary>
    public bool Calibrate { get; init; } = true;

    public CorrectorOptions Corrector { get; init; } = new();

    public int? NtripVersion { get; init; }

    /// <summary>Report the configured position, or else the map's, to the source's caster.</summary>
    public bool SendGga { get; init; }

    public TimeSpan NoDataTimeout { get; init; } = ClientOptions.DefaultNoDataTimeout;

    /// <summary>Its name in the data directory and in calibration.</summary>
    internal string Name => SegmentName.StationOf(Mount);

    internal IEnumerable<string> AllNames => Aliases.Prepend(Mount);

    internal Ecef? GgaPosition => SendGga ? Corrector.Assumed.Position ?? Map?.Header.Position : null;

    internal bool HasCleanMounts => CleanMount is not null || FilteredMounts.Any(filtered => filtered.IsClean);

    /// <summary>The mounts that have output settings of their own.</summary>
    internal IEnumerable<(string Mount, OutputSettings Output)> Outputs =>
        IsServed ? FilteredMounts.Select(filtered => (filtered.Mount, filtered.Output)).Prepend((Mount, Output)) : [];
}

/// <summary>Where a mount's stream goes beside the caster, and how the caster offers it.</summary>
internal sealed record OutputSettings
{
    public IReadOnlyList<HostPort> TcpListen { get; init; } = [];

    public IReadOnlyList<SourceAddress> PushTo { get; init; } = [];

    public bool StationMessagesFirst { get; init; }

    public AddedMessages? Added { get; init; }

    public IReadOnlyDictionary<StreamField, string> Sourcetable { get; init; } = ReadOnlyDictionary<StreamField, string>.Empty;
}

/// <summary>The file of a map in use.</summary>
/// <param name="Stored">Null unless calibration made it.</param>
public sealed record MapOrigin(string Path, string Sha256, DateTimeOffset Written, StoredMap? Stored = null);

/// <param name="IsClean">Its messages are taken from the clean stream.</param>
/// <param name="Conversion">Null for a mount whose messages leave as they are.</param>
internal sealed record FilteredSettings(
    string Mount, MessageSet Kept, OutputSettings Output, bool IsClean = false, ConversionOptions? Conversion = null);
