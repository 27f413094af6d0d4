using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

/// <summary>What was wrong with a file whose good part is still used.</summary>
public sealed class FileProblems(string name)
{
    private const int MaxKept = 5;
    private readonly List<string> _first = [];

    public string FileName => name;

    public int Count { get; private set; }

    /// <summary>Some content could not even be expanded, so a copy of the file would lack it.</summary>
    public bool ContentLost { get; private set; }

    public IEnumerable<string> Messages => Count > MaxKept ? _first.Append($"{name}: {Count - MaxKept} more problems.") : _first;

    internal void Add(int line, string problem, bool contentLost = false)
    {
        ContentLost |= contentLost;
        if (++Count <= MaxKept)
        {
            _first.Add(InputException.At(name, line, problem).Message);
        }
    }
}
