namespace RealtimeMultipath.Ntrip.Tables;

/// <summary>One slot of a sourcetable filter: comparisons and wildcards, joined by <c>! &amp; |</c> and brackets.</summary>
internal sealed class FieldFilter
{
    private const int MaxDepth = 16;
    private static readonly string[] Comparisons = ["<=", ">=", "!=", "<", ">", "="];

    private readonly string _text;
    private int _at;

    private FieldFilter(string text) => _text = text;

    /// <exception cref="FormatException">The expression is incomplete or too deep.</exception>
    public static Predicate<string> Parse(string text)
    {
        var parser = new FieldFilter(text);
        Predicate<string> filter = parser.Either(0);
        return parser._at == text.Length ? filter : throw new FormatException();
    }

    private Predicate<string> Either(int depth)
    {
        List<Predicate<string>> choices = Run('|', () => Both(depth));
        return field => choices.Exists(choice => choice(field));
    }

    private Predicate<string> Both(int depth)
    {
        List<Predicate<string>> demands = Run('&', () => Single(depth));
        return field => demands.TrueForAll(demand => demand(field));
    }

    private List<Predicate<string>> Run(char separator, Func<Predicate<string>> next)
    {
        List<Predicate<string>> parts = [next()];
        while (Take($"{separator}"))
        {
            parts.Add(next());
        }

        return parts;
    }

    private Predicate<string> Single(int depth)
    {
        if (depth > MaxDepth)
        {
            throw new FormatException();
        }

        string? comparison = Array.Find(Comparisons, Take);
        if (comparison is null && Take("!"))
        {
            Predicate<string> negated = Single(depth + 1);
            return field => !negated(field);
        }

        if (comparison is null && Take("("))
        {
            Predicate<string> inner = Either(depth + 1);
            return Take(")") ? inner : throw new FormatException();
        }

        int length = _text.AsSpan(_at).IndexOfAny("&|()") is >= 0 and int end ? end : _text.Length - _at;
        string value = _text.Substring(_at, length).Trim();
        double? number = WireText.Number(value);
        _at += length;
        bool Equal(string field) =>
            number is null ? Wildcard.Matches(value, field, StringComparison.OrdinalIgnoreCase) : WireText.Number(field) == number;
        return comparison switch
        {
            _ when value.Length == 0 => throw new FormatException(),
            null or "=" => Equal,
            "!=" => field => !Equal(field),
            _ when number is null => throw new FormatException(),
            "<" => field => WireText.Number(field) < number,
            "<=" => field => WireText.Number(field) <= number,
            ">" => field => WireText.Number(field) > number,
            _ => field => WireText.Number(field) >= number,
        };
    }

    private bool Take(string token)
    {
        _at = _text.Length - _text.AsSpan(_at).TrimStart().Length;
        bool found = _text.AsSpan(_at).StartsWith(token, StringComparison.Ordinal);
        _at += found ? token.Length : 0;
        return found;
    }
}
