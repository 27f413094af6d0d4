using System.Text.Json.Serialization;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Stations;
using RealtimeMultipath.Service.Unattended;

namespace RealtimeMultipath.Service.Status;

public enum StationState
{
    /// <summary>No source is connected.</summary>
    Offline,

    /// <summary>A source is, but no observations come.</summary>
    Silent,

    /// <summary>It has a map, and no phase can be corrected with it.</summary>
    NotCorrecting,

    /// <summary>It has no map, or is an edge's copy of a mount.</summary>
    Relaying,
    Correcting,
}

/// <summary>A station at a glance: see docs/api.md.</summary>
/// <param name="Reason">For its state, and what to do about it.</param>
/// <param name="Rovers">On all of its mounts.</param>
public sealed record StationStatus(string Mount, StationState State, string? Reason, int Rovers)
{
    /// <summary>base, neighbour or helper.</summary>
    public string Role { get; init; } = "base";

    /// <summary>Of recent phases, from 0 to 1.</summary>
    public double? CorrectedShare { get; init; }

    /// <summary>From a frame's last byte in to its hand-over to the last socket.</summary>
    public Percentiles? LatencySeconds { get; init; }

    public double? LatitudeDeg { get; init; }

    public double? LongitudeDeg { get; init; }

    public MapOrigin? Map { get; init; }

    /// <summary>When calibration made its map, or else the end of the map's last day of data. Null if the map does not say.</summary>
    [JsonInclude]
    internal DateTimeOffset? MapDated { get; init; }

    /// <summary>Why the map that should be live cannot be read.</summary>
    [JsonInclude]
    internal string? MapProblem { get; init; }

    /// <summary>The address of the fallback that is in use. Null while the station is on its first source, or has none.</summary>
    [JsonInclude]
    internal string? Fallback { get; init; }

    /// <summary>Its verdict on the map, and the gain that it measures; null until it has seen data.</summary>
    public Finding? Watchdog { get; init; }

    /// <summary>What a rover gains from its map; null without one.</summary>
    [JsonInclude]
    internal MapGain? Gain { get; init; }

    /// <summary>It is silent only because its source has just connected.</summary>
    [JsonInclude]
    internal bool IsAwaitingEpoch { get; init; }

    /// <summary>Null until its stream has given a signal strength.</summary>
    [JsonInclude]
    internal InterferenceStatus? Interference { get; init; }
}
