using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>What became of a map when it was judged.</summary>
public enum MapStatus
{
    /// <summary>It has gone live.</summary>
    Promoted,

    /// <summary>It won, and waits for approval, or for the pin to be lifted.</summary>
    Waiting,

    /// <summary>It won in shadow mode.</summary>
    Shadow,
    Rejected,
}

/// <param name="ChangePercent">Of the held-out day's scatter, against no map; negative if the map helps.</param>
public sealed record StoredMap(int Number, DateTimeOffset Made, MapStatus Status, DateOnly HeldOutDay, double ChangePercent, string Remark)
{
    /// <summary>What a rover said of its layers, or that there was none, in words. Null if an earlier release made the map.</summary>
    [JsonInclude]
    internal string? Proof { get; init; }

    /// <summary>Of a rover on the held-out day. Null if none was near enough, or an earlier release made the map.</summary>
    [JsonInclude]
    internal RoverFixes? Fixes { get; init; }

    /// <summary>Null if no phase could be tested, or an earlier release made the map.</summary>
    [JsonInclude]
    internal LiveRival? Against { get; init; }
}

/// <summary>What was live when a new map was tested, and how it did on that same day. Gains of different days cannot be compared.</summary>
/// <param name="HasMap">If not, the stream was uncorrected.</param>
/// <param name="ChangePercent">Of that day's scatter, against no map; negative if the map helps.</param>
/// <param name="Number">Of the stored map, or 0 for none; null for the configuration's.</param>
internal sealed record LiveRival(bool HasMap, double ChangePercent, int? Number = null, RoverFixes? Fixes = null);
