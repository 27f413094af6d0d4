namespace RealtimeMultipath.Ntrip;

public static class Wildcard
{
    /// <summary>A * stands for any text. There is no backtracking, so a peer's pattern cannot make this slow.</summary>
    public static bool Matches(string pattern, ReadOnlySpan<char> text, StringComparison comparison)
    {
        string[] parts = pattern.Split('*');
        if (parts.Length == 1 || !text.StartsWith(parts[0], comparison))
        {
            return parts.Length == 1 && text.Equals(pattern, comparison);
        }

        text = text[parts[0].Length..];
        foreach (string part in parts.AsSpan(1..^1))
        {
            if (text.IndexOf(part, comparison) is not (>= 0 and int at))
            {
                return false;
            }

            text = text[(at + part.Length)..];
        }

        return text.EndsWith(parts[^1], comparison);
    }
}
