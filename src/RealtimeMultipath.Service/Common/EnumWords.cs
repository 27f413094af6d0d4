using System.Text.Json;
using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service;

internal sealed class SnakeCase<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false)
    where T : struct, Enum;

public static class EnumWords
{
    /// <summary>The name that files, the API and metrics use.</summary>
    public static string Key<T>(this T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());
}
