using MathNet.Numerics.Statistics;

namespace RealtimeMultipath.Trials;

/// <summary>Prints Markdown, a row at a time, since a trial takes minutes.</summary>
internal static class Table
{
    public static void Head(params string[] headings)
    {
        Row(headings);
        Console.WriteLine($"|{string.Concat(headings.Select(_ => "---|"))}");
    }

    /// <summary>Several cells, each to a tenth.</summary>
    public static string Cells(IEnumerable<double> values) => string.Join(" | ", values.Select(value => $"{Math.Round(value, 1) + 0:0.0}"));

    /// <summary>Each column's median.</summary>
    public static double[] Medians(IReadOnlyList<double[]> rounds) =>
        [.. rounds[0].Select((_, column) => rounds.Select(round => round[column]).Median())];

    public static void Row(params object?[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
