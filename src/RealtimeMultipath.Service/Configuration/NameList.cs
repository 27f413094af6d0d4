namespace RealtimeMultipath.Service.Configuration;

/// <summary>Names in a message, which must stay readable for a network of hundreds.</summary>
internal static class NameList
{
    public static string Of(IEnumerable<string> names, int shown = 20)
    {
        string[] all = [.. names];
        string first = string.Join(", ", all.Take(shown));
        return all.Length > shown ? $"{first} and {all.Length - shown} more" : first;
    }
}
