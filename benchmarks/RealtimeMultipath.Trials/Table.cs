namespace RealtimeMultipath.Trials;

/// <summary>Prints Markdown, a row at a time, since a trial takes minutes.</summary>
internal static class Table
{
    public static void Head(params string[] headings)
    {
        Row(headings);
        Console.WriteLine($"|{string.Concat(headings.Select(_ => "---|"))}");
    }

    public static void Row(params object?[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
