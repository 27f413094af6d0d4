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
}
