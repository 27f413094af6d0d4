using System.Net;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>What the self-contained pages share.</summary>
internal static class Html
{
    private const string SharedStyle = """
        :root { color-scheme: light dark; font: 16px/1.45 system-ui, sans-serif; }
        body { max-width: 78rem; margin: 0 auto; padding: 1rem; }
        h2 { margin-top: 2.2rem; border-bottom: 1px solid #8886; }
        p, li, dd { max-width: 52rem; overflow-wrap: anywhere; }
        .table { overflow-x: auto; margin: 1rem 0; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        .verdict { max-width: 52rem; padding: .1rem 1rem; border-left: .4rem solid #1a6fd4; background: #8882; }
        .verdict p { margin: .6rem 0; }
        .verdict p:first-child { font-size: 1.15rem; font-weight: bold; }
        .verdict pre { margin: .6rem 0; white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
        @media (max-width: 40rem) {
          h1 { font-size: 1.5rem; }
          .cards thead { display: none; }
          .cards, .cards tbody, .cards tr { display: block; }
          .cards tr { padding: .4rem 0; border-bottom: 1px solid #8884; }
          table.cards tr td { display: flex; padding: 0; border: 0; text-align: left; white-space: normal; overflow-wrap: anywhere; }
          .cards td::before { content: attr(data-label); flex: 0 0 7.5rem; opacity: .7; }
        }
        """;

    /// <summary>Headings and cells are markup already.</summary>
    public static string Table(string[] headings, IEnumerable<string[]> rows) =>
        $"""<div class="table"><table><tr>{string.Concat(headings.Select(heading => $"<th>{heading}</th>"))}</tr>"""
        + string.Concat(rows.Select(row => $"\n<tr>{string.Concat(row.Select(cell => $"<td>{cell}</td>"))}</tr>")) + "</table></div>";

    /// <summary>A table that turns each row into a card on a phone, so that no column is out of sight. The cells are markup.</summary>
    public static string Cards(string label, string[] headings, IEnumerable<string[]> rows)
    {
        string Row(string[] cells) => string.Concat(headings.Zip(cells, (heading, cell) => $"""<td data-label="{heading}">{cell}</td>"""));
        return $"""
            <div class="table"><table class="cards" aria-label="{label}">
            <thead><tr>{string.Concat(headings.Select(heading => $"<th>{heading}</th>"))}</tr></thead>
            <tbody>{string.Concat(rows.Select(row => $"\n<tr>{Row(row)}</tr>"))}</tbody></table></div>
            """;
    }

    /// <summary>What every report opens with. All is plain text.</summary>
    /// <param name="purpose">A sentence that leads up to the command.</param>
    public static string Verdict(string verdict, string gain, string purpose, string command) => $"""
        <section class="verdict" aria-label="Verdict">
        <p>{Text(verdict)}</p>
        <p>{Text(gain)}</p>
        <p>{Text(purpose)}</p>
        <pre><code>{Text(command)}</code></pre>
        </section>
        """;

    public static string Warnings(IReadOnlyList<string> warnings) =>
        $"<h2>What was left out, and other warnings</h2>\n{(warnings.Count == 0 ? "<p>Nothing.</p>" : Bullets(warnings))}";

    /// <param name="items">Plain text.</param>
    public static string Bullets(IEnumerable<string> items) => $"<ul>{string.Concat(items.Select(item => $"<li>{Text(item)}</li>"))}</ul>";

    /// <summary>A link to a station's section.</summary>
    public static string LinkTo(string station) => $"""<a href="#{Text(station)}">{Text(station)}</a>""";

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
