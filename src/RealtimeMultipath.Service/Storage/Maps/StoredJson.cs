using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>calibration/schedule.json.</summary>
internal sealed record SavedSchedule(int Version, DateTimeOffset LastSuccess);

/// <summary>The JSON of the data directory's histories, journals and schedule.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    Converters = [typeof(SnakeCase<MapStatus>), typeof(SnakeCase<MapState>)])]
[JsonSerializable(typeof(MapHistory))]
[JsonSerializable(typeof(JournalEntry))]
[JsonSerializable(typeof(PhaseCount))]
[JsonSerializable(typeof(SignOfLife))]
[JsonSerializable(typeof(SavedSchedule))]
internal sealed partial class StoredJson : JsonSerializerContext;
