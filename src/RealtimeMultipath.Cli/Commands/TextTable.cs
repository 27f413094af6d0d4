namespace RealtimeMultipath.Cli.Commands;

internal static class TextTable
{
    /// <summary>Plain aligned columns that never wrap, whether or not the output is a terminal.</summary>
    public static string Of(string[] headings, IEnumerable<string[]> rows)
    {
        string[][] all = [headings, .. rows];
        int[] widths = [.. headings.Select((_, column) => all.Max(row => row[column].Length))];
        return string.Concat(all.Select(row => string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd() + "\n"));
    }
}
