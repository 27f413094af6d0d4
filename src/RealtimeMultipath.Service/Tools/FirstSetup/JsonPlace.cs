using System.Text.Json;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>Where a value stands in JSON text, so that the text can be changed there and keep its comments and layout.</summary>
/// <param name="Key">Null for an element of an array, and for the whole.</param>
/// <param name="Start">Its first byte in the UTF-8 text.</param>
/// <param name="End">Just behind its last byte.</param>
/// <param name="Text">Null unless it is a string.</param>
internal sealed record JsonPlace(string? Key, JsonTokenType Kind, int Start, int End, string? Text, IReadOnlyList<JsonPlace> Children)
{
    /// <summary>Whatever its case, as the configuration is read.</summary>
    public JsonPlace? this[string key] => Children.FirstOrDefault(child => key.Equals(child.Key, StringComparison.OrdinalIgnoreCase));

    /// <exception cref="JsonException">It is not JSON with comments.</exception>
    public static JsonPlace Of(ReadOnlySpan<byte> json)
    {
        Utf8JsonReader reader = new(json, new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
        reader.Read();
        return Read(ref reader, null);
    }

    /// <summary>Whether a comma follows this value. Comments may lie between, and hold commas of their own.</summary>
    public bool IsFollowedByComma(ReadOnlySpan<byte> json)
    {
        ReadOnlySpan<byte> rest = json[End..].TrimStart(" \t\r\n"u8);
        while (rest is [(byte)'/', ..])
        {
            int length = rest[1] == '/' ? rest.IndexOfAny("\r\n"u8) : 2 + rest[2..].IndexOf("*/"u8) + 2;
            rest = rest[length..].TrimStart(" \t\r\n"u8);
        }

        return rest is [(byte)',', ..];
    }

    private static JsonPlace Read(ref Utf8JsonReader reader, string? key)
    {
        JsonTokenType kind = reader.TokenType;
        int start = (int)reader.TokenStartIndex;
        if (kind is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
        {
            string? text = kind == JsonTokenType.String ? reader.GetString() : null;
            int quotes = kind == JsonTokenType.String ? 2 : 0;
            return new JsonPlace(key, kind, start, start + reader.ValueSpan.Length + quotes, text, []);
        }

        List<JsonPlace> children = [];
        while (reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
        {
            string? name = null;
            if (reader.TokenType == JsonTokenType.PropertyName)
            {
                name = reader.GetString();
                reader.Read();
            }

            children.Add(Read(ref reader, name));
        }

        return new JsonPlace(key, kind, start, (int)reader.TokenStartIndex + 1, null, children);
    }
}
