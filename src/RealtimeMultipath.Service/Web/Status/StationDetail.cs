using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Stations;
using RealtimeMultipath.Service.Status;
using RealtimeMultipath.Service.Web.Status.History;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>All that is known of a running station: see docs/api.md.</summary>
/// <param name="Source">The one in use.</param>
/// <param name="AgeSeconds">From an epoch's time to its last byte in, by this machine's clock.</param>
internal sealed record StationDetail(
    StationStatus Status,
    string? Source = null,
    string? Antenna = null,
    string? Receiver = null,
    Percentiles? AgeSeconds = null,
    long Bytes = 0,
    long Frames = 0,
    long DamagedFrames = 0,
    string? WatchdogWords = null)
{
    /// <summary>The service's own, against which the page tells ages.</summary>
    public DateTimeOffset? Time { get; init; }

    public Uptime? Uptime { get; init; }

    public IReadOnlyList<string> MapBands { get; init; } = [];

    public IReadOnlyList<HeldOutGain> HeldOut { get; init; } = [];

    /// <summary>Only in the demo.</summary>
    public ComparisonView? Comparison { get; init; }

    /// <summary>Null if the station has no clean mount.</summary>
    public CleanView? Clean { get; init; }

    /// <summary>Null unless its source sends UBX or SBF.</summary>
    public SourceConversion? SourceConversion { get; init; }

    public IReadOnlyList<MountRow> Mounts { get; init; } = [];

    public IReadOnlyList<SatelliteRow> Satellites { get; init; } = [];

    public IReadOnlyList<MessageRow> Messages { get; init; } = [];

    public IReadOnlyList<OutcomeRow> Outcomes { get; init; } = [];
}

/// <param name="Kind">corrected, raw, clean, trial, filtered, converted, or remote. A converted mount of the clean stream is clean.</param>
internal sealed record MountRow(string Name, string Kind, int Rovers)
{
    /// <summary>As in the sourcetable.</summary>
    public string? Messages { get; init; }

    public int? BitsPerSecond { get; init; }

    /// <summary>What it is converted to, in words; null unless it is converted.</summary>
    public string? Conversion { get; init; }

    /// <summary>Which map it carries, in words; null unless it is a trial mount.</summary>
    public string? Trial { get; init; }

    /// <summary>What the conversion has had to leave out since it began.</summary>
    public IReadOnlyList<string> LeftOut { get; init; } = [];
}

internal sealed record SatelliteRow(
    string Name, double? AzimuthDeg, double? ElevationDeg, IReadOnlyDictionary<string, double> CorrectionsMm);

internal sealed record MessageRow(int Type, double? PeriodSeconds);

/// <param name="Recent">Phases of the last 10 to 20 s.</param>
/// <param name="Total">Since the start.</param>
internal sealed record OutcomeRow(string Outcome, long Recent, long Total, string Words);

/// <summary>What the data directory holds of a station.</summary>
/// <param name="History">Null unless it is calibrated.</param>
/// <param name="Journal">The latest entries, the newest first.</param>
internal sealed record StationMaps(MapHistory? History, IReadOnlyList<JournalEntry> Journal, bool HasReport)
{
    /// <summary>Null unless it is calibrated.</summary>
    public CalibrationProgress? Calibration { get; init; }

    /// <summary>Null unless it is calibrated.</summary>
    public MapChoices? Choices { get; init; }
}
