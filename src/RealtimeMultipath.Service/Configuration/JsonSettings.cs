using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration.Json;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>A configuration file's keys and values, or what is wrong with its JSON in words that a person can act on.</summary>
internal static partial class JsonSettings
{
    public const string BackslashHint = @"In a path, write / or \\ for each \.";

    private static readonly FileLimit Limit = new("a configuration", 16, HasLines: false);

    /// <returns>An empty object has a null value, and a section that is null an empty one.</returns>
    public static IEnumerable<KeyValuePair<string, string?>> Read(string path)
    {
        byte[] json = Encoding.UTF8.GetBytes(TextFile.Decode(Limit.Read(path)));
        try
        {
            IDictionary<string, string?> pairs = new Pairs(json).Read();
            using var document = JsonDocument.Parse(json, new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
            foreach (JsonProperty absent in document.RootElement.EnumerateObject().Where(key => key.Value.ValueKind == JsonValueKind.Null))
            {
                pairs[absent.Name] = "";
            }

            return pairs;
        }
        catch (JsonException e)
        {
            // The parser quotes what it stumbled over, which may be a password without its quotation marks.
            int line = (int)e.LineNumber.GetValueOrDefault(), column = (int)e.BytePositionInLine.GetValueOrDefault();
            string cause = HintAt(json, line, column) ?? Quotation().Replace(e.Message.Split(" LineNumber:")[0], "The text");
            throw InputException.At(path, line + 1, FormattableString.Invariant($"not valid JSON at column {column + 1}. {cause}"));
        }
        catch (Exception e) when (e is FormatException or InvalidOperationException)
        {
            throw new InputException($"{path}: {e.Message}", e);
        }
    }

    private static string? HintAt(ReadOnlySpan<byte> json, int line, int column)
    {
        for (; line > 0; line--)
        {
            json = json[(json.IndexOf((byte)'\n') + 1)..];
        }

        column = Math.Min(column, json.Length);
        return Encoding.UTF8.GetString(json[column..Math.Min(column + 4, json.Length)]) switch
        {
            ['\u201C' or '\u201D' or '\u201E' or '\u2018' or '\u2019', ..] => "It is a curly quote, as word processors make. Write \".",
            _ when json[Math.Max(0, column - 5)..column].Contains((byte)'\\') => BackslashHint,
            ['#', ..] => "Comments start with //, and not with #.",
            ['\'', ..] => "Names and texts stand in double quotes.",
            ['\u00A0', ..] => "It is a no-break space, as copying from a web page leaves. Write a plain one.",
            _ => null,
        };
    }

    [GeneratedRegex("^'.*'(?= is )", RegexOptions.Singleline)]
    private static partial Regex Quotation();

    private sealed class Pairs(byte[] json)
        : JsonStreamConfigurationProvider(new JsonStreamConfigurationSource { Stream = new MemoryStream(json) })
    {
        public IDictionary<string, string?> Read()
        {
            Load();
            return Data;
        }
    }
}
