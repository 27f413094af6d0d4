using System.Net;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>What the self-contained pages share.</summary>
internal static class Html
{
    private const string SharedStyle = """
        :root { color-scheme: light dark; font: 16px/1.45 system-ui, sans-serif; }
        body { max-width: 78rem; margin: 0 auto; padding: 1rem; }
        h2 { margin-top: 2.2rem; border-bottom: 1px solid #8886; }
        p, li { max-width: 52rem; overflow-wrap: anywhere; }
        .table { overflow-x: auto; margin: 1rem 0; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        """;

    /// <summary>Headings and cells are markup already.</summary>
    public static string Table(string[] headings, IEnumerable<string[]> rows) =>
        $"""<div class="table"><table><tr>{string.Concat(headings.Select(heading => $"<th>{heading}</th>"))}</tr>"""
        + string.Concat(rows.Select(row => $"\n<tr>{string.Concat(row.Select(cell => $"<td>{cell}</td>"))}</tr>")) + "</table></div>";

    /// <summary>A page up to its first heading.</summary>
    public static string Head(string title, string style) => $"""
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{title}</title>
        <style>{SharedStyle}
        {style}</style>
        <h1>{title}</h1>
        """;

    public static string Period(IReadOnlyList<DateOnly> days) =>
        days is [var only] ? only.Text() : $"{days.Count} days from {days[0].Text()} to {days[^1].Text()}";

    public static string Text(string text) => WebUtility.HtmlEncode(text);
}
