using System.Text.Json.Serialization;

namespace RealtimeMultipath.Calibration.Common;

/// <param name="Position">Of the antenna's reference point, as solved.</param>
/// <param name="Stated">The same as the station's files state it.</param>
/// <param name="HasPattern">The antenna's pattern was known, and is taken out.</param>
/// <param name="Occupations">Null unless it is a helper beside a base.</param>
internal sealed record StationFacts(
    string Name,
    Ecef Position,
    Ecef? Stated,
    string? Antenna,
    bool HasPattern,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull), JsonPropertyName("stays")] Occupation[]? Occupations = null);

/// <summary>What a day's solution says of a baseline.</summary>
/// <param name="LongArcs">Arcs longer than 30 minutes, of the systems that have integer ambiguities.</param>
internal sealed record BaselineFacts(string From, string To, double Kilometres, int LongArcs, int FixedLongArcs)
{
    public const int LongArcSeconds = 1800;
}
