using System.Text.Json.Serialization;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Storage.Maps;

namespace RealtimeMultipath.Service.Promotion;

public enum MapState
{
    /// <summary>The station has no map.</summary>
    None,
    Applied,

    /// <summary>The watchdog has it out.</summary>
    Withheld,

    /// <summary>It is loading or not this antenna's, or observations, the position, the date or orbits are lacking.</summary>
    NotApplied,

    /// <summary>The service has stopped, or dropped the station.</summary>
    Stopped,
}

/// <summary>What led to an entry. Where several things came together, it is the first of them in this list.</summary>
[JsonConverter(typeof(SnakeCase<JournalEvent>))]
internal enum JournalEvent
{
    /// <summary>A person or calibration has changed the live map or the pin.</summary>
    Decision,

    /// <summary>The service has started, or taken the station on.</summary>
    Start,

    /// <summary>Another map is in use: the configuration or its file has changed, or a large map has been loaded.</summary>
    Map,

    /// <summary>The map that should be live cannot be read, or can be read again.</summary>
    MapProblem,

    /// <summary>Observations have ceased or come back, or they come from another source.</summary>
    Source,
    Watchdog,
    Coordinates,

    /// <summary>Correcting has begun or ceased for another cause, such as orbits.</summary>
    State,
    Stop,

    /// <summary>The service ended without warning. The next start wrote this entry, and dated it at the last sign of life.</summary>
    Crash,

    /// <summary>The same, but it left no sign of life. The entry has the time of the next start, and the true end was earlier.</summary>
    UndatedCrash,
}

/// <summary>A line of the journal, which holds until the next: see docs/data-directory.md.</summary>
/// <param name="Number">Of a map that calibration made.</param>
public sealed record JournalEntry(
    int Version,
    DateTimeOffset Time,
    string Mount,
    MapState State,
    string? Map = null,
    int? Number = null,
    string? Sha256 = null,
    string? Reason = null)
{
    internal const int CurrentVersion = 1;

    /// <summary>Where the watchdog found the pattern of the signals changed, so that the map is not applied. Null if nowhere.</summary>
    public IReadOnlyList<SkyArea>? ChangedSky { get; init; }

    /// <summary>The same moment in UTC by the station's stream, which no step of a clock moves. Null until that is dated.</summary>
    [JsonInclude]
    internal DateTimeOffset? StreamTime { get; init; }

    /// <summary>The mounts whose coordinates the user has set. Null if none.</summary>
    [JsonInclude]
    internal IReadOnlyList<BroadcastEntry>? Broadcast { get; init; }

    /// <summary>Null in the entries of earlier releases, which have none of the properties below either.</summary>
    [JsonInclude]
    internal JournalEvent? Event { get; init; }

    /// <summary>What happened, in words. It names no user.</summary>
    [JsonInclude]
    internal string? What { get; init; }

    /// <summary>The decision that led to the entry, with who took it.</summary>
    [JsonInclude]
    internal MapChange? Change { get; init; }

    /// <summary>The address of the fallback that is in use. Null while the station is on its first source.</summary>
    [JsonInclude]
    internal string? Fallback { get; init; }

    /// <summary>Why the map that should be live cannot be read.</summary>
    [JsonInclude]
    internal string? MapProblem { get; init; }

    /// <summary>Only in the entry with which a map comes into use.</summary>
    [JsonInclude]
    internal MapFacts? MapFacts { get; init; }
}
