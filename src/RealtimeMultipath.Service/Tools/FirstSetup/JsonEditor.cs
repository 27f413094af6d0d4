using System.Text;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>Adds to JSON text that a person keeps, and leaves every other character as it is.</summary>
internal sealed class JsonEditor
{
    private readonly byte[] _json;
    private readonly string _lineEnd;
    private readonly List<(int Start, int End, string Text)> _edits = [];

    public JsonEditor(string text)
    {
        _json = Encoding.UTF8.GetBytes(text);
        _lineEnd = text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        Root = JsonPlace.Of(_json);
    }

    /// <summary>As the text was before any edit.</summary>
    public JsonPlace Root { get; }

    public void Replace(JsonPlace value, string text) => _edits.Add((value.Start, value.End, text));

    public void InsertAfter(JsonPlace value, string text) => Insert(value.End, text);

    /// <summary>Adds lines at the end of an array or an object. Call it only once for each.</summary>
    /// <param name="lines">Each with its comma.</param>
    public void Append(JsonPlace container, IReadOnlyList<string> lines, int indent)
    {
        if (lines.Count == 0)
        {
            return;
        }

        if (container.Children is [.., var last] && !last.IsFollowedByComma(_json))
        {
            Insert(last.End, ",");
        }

        // Behind the last comment, and before the white space that leads up to the closing bracket.
        int bracket = container.End - 1;
        int place = _json.AsSpan(0, bracket).TrimEnd(" \t\r\n"u8).Length;
        bool closesOnOwnLine = _json.AsSpan(place..bracket).ContainsAny("\r\n"u8);
        string added = string.Concat(lines.Select(line => _lineEnd + new string(' ', indent) + line));
        Insert(place, closesOnOwnLine ? added : added + _lineEnd);
    }

    public override string ToString()
    {
        StringBuilder text = new();
        int copied = 0;
        foreach ((int start, int end, string replacement) in _edits.OrderBy(edit => edit.Start))
        {
            text.Append(Encoding.UTF8.GetString(_json.AsSpan(copied..start))).Append(replacement);
            copied = end;
        }

        return text.Append(Encoding.UTF8.GetString(_json.AsSpan(copied))).ToString();
    }

    private void Insert(int place, string text) => _edits.Add((place, place, text));
}
