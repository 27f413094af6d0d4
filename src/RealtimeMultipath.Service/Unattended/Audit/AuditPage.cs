using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Unattended.Journalling;
using static System.FormattableString;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>An audit as one HTML file that needs no other.</summary>
internal static class AuditPage
{
    private const string Style = """
        th, td { padding: .25rem .8rem .25rem 0; border-bottom: 1px solid #8884; text-align: left; vertical-align: top; }
        code, h3 { overflow-wrap: anywhere; }
        dt { font-weight: bold; }
        dd { margin: 0 0 .5rem; }
        svg { display: block; width: 100%; height: 2rem; }
        .ends { display: flex; justify-content: space-between; gap: 1rem; font-size: .85rem; }
        .key { display: inline-block; width: .9rem; height: .9rem; margin-right: .3rem; }
        .corrected { fill: #1a6fd4; background: #1a6fd4; }
        .uncorrected { fill: #e69f00; background: #e69f00; }
        .unknown { fill: #999; background: #999; }
        """;

    public static string Of(AuditReport report) => $"""
        {Html.Head($"Audit of {Html.Text(report.Mount)}", Style)}
        {Verdict(report)}
        {Strip(report)}
        <p>A <i>map</i> holds the carrier-phase multipath of one antenna for each direction of the sky. The service subtracts it from the
        station's stream, and leaves the coordinates in that stream alone. A map is known by the SHA-256 hash of its file.
        All times are UTC. The report is of the station's main mount, and does not cover a trial mount.</p>
        <h2>What this report cannot know</h2>
        {(report.Unknowns.Count == 0 ? "<p>The journal covers the whole span.</p>" : Html.Bullets(report.Unknowns))}
        <p>The journal is a plain file on the service's host, and is not signed. This report shows what it says, and cannot show that
        nobody has edited it. Breaks of the source under 10 seconds, and silences under 2 minutes, are not entered.</p>
        <h2>Who changed the map</h2>
        {Changes(report)}
        <h2>How much was corrected</h2>
        {Amounts(report)}
        <h2>The maps, their gain, and what they do to coordinates</h2>
        {(report.Maps.Count == 0 ? "<p>No map was live.</p>" : string.Concat(report.Maps.Select(Map)))}
        {SetCoordinates(report)}
        <h2>Which map was live when</h2>
        {Periods(report)}
        <p>Made on {AuditWords.Of(report.Made)} UTC from <code>{Html.Text(report.DataDirectory)}</code>.</p>
        </html>

        """;

    private static string Verdict(AuditReport report)
    {
        string effect = $"{AuditWords.Amount(report)} {AuditWords.Effect(report)}";
        return report.MainMap?.File is { } file
            ? Html.Verdict(AuditWords.Verdict(report), effect, "To check that map against its hash below:", $"sha256sum \"{file}\"")
            : Html.Verdict(
                AuditWords.Verdict(report),
                effect,
                "To see the station's whole journal:",
                $"rtmultipath map journal CONFIG.json {report.Mount}");
    }

    private static string Strip(AuditReport report)
    {
        double seconds = Math.Max(1, report.Span.Length.TotalSeconds);
        string Bar(AuditPeriod period)
        {
            string known = period.IsCorrected ? "corrected" : "uncorrected";
            string kind = period.Entry is null ? "unknown" : known;
            double left = 100 * (period.Time.From - report.Span.From).TotalSeconds / seconds;
            double width = 100 * period.Time.Length.TotalSeconds / seconds;
            return Invariant($"""<rect class="{kind}" x="{left:0.###}%" width="{width:0.###}%" height="100%"/>""");
        }

        TimeSpan uncorrected = report.Span.Length - report.Corrected - report.Unknown;
        return $"""
            <p></p><svg role="img" aria-label="When the stream was corrected">{string.Concat(report.Periods.Select(Bar))}</svg>
            <div class="ends"><span>{AuditWords.Of(report.Span.From)}</span><span>{AuditWords.Of(report.Span.To)}</span></div>
            <p><span class="key corrected"></span>Corrected: {AuditWords.Of(report.Corrected)}.
            <span class="key uncorrected"></span>Not corrected, or not served: {AuditWords.Of(uncorrected)}.
            <span class="key unknown"></span>Not known: {AuditWords.Of(report.Unknown)}.</p>
            """;
    }

    private static string Changes(AuditReport report) => report.Changes.Count == 0
        ? "<p>Nobody did in this span.</p>"
        : Cards("Changes", ["Took effect", "What", "Who"], report.Changes.Select(change => new[]
        {
            AuditWords.Of(change.Time), AuditWords.Sentence(change.What), change.Who,
        }));

    private static string Amounts(AuditReport report)
    {
        string[] headings = ["Day", "Corrected for", "Not known for", "Phases counted", "Of those, corrected"];
        string days = Cards("Days", headings, report.Days.Select(Row));
        IEnumerable<string> reasons = report.Phases.ByOutcome.Where(pair => pair.Key != PhaseSum.CorrectedKey)
            .OrderByDescending(pair => pair.Value)
            .Select(pair => Invariant($"{pair.Value:N0}: {Explain(pair.Key)}"));
        string left = reasons.Any() ? $"<p>The other phases were sent on as they came:</p>{Html.Bullets(reasons)}" : "";
        return $"<p>A phase is one signal of one satellite in one epoch. {AuditWords.Amount(report)}</p>{days}{left}";
    }

    private static string[] Row(AuditedDay day) =>
    [
        day.Date.Text(),
        AuditWords.Of(day.Corrected),
        day.Unknown > TimeSpan.Zero ? AuditWords.Of(day.Unknown) : "–",
        Invariant($"{day.Phases.Total:N0}"),
        day.Phases.CorrectedShare is { } share ? AuditWords.Percent(share) : "–",
    ];

    private static string Explain(string outcomeKey) => Enum.GetValues<Outcome>()
        .Where(outcome => outcome.Key() == outcomeKey)
        .Select(outcome => outcome.Explain())
        .FirstOrDefault(outcomeKey);

    private static string Map(AuditedMap map)
    {
        static string Fact(string name, string? text) => text is null ? "" : $"<dt>{name}</dt><dd>{Html.Text(text)}</dd>\n";

        string live = $"Between {AuditWords.Of(map.Live.From)} and {AuditWords.Of(map.Live.To)}";
        string? phases = map.Phases.CorrectedShare is { } share ? $" It corrected {AuditWords.Percent(share)} of the phases." : null;
        string? watchdog = map.WatchdogGainPercent is { } percent
            ? $"{GainText.OfGain(percent)}, as the median of hourly figures. It sees only fast multipath, so it reads lower."
            : null;
        return $"""
            <h3>{Html.Text(AuditWords.Sentence(AuditWords.NameOf(map)))}</h3>
            <dl><dt>SHA-256</dt><dd><code>{Html.Text(map.Sha256)}</code></dd>
            {Fact("File", map.File is { } file ? $"{file}, which has this hash" : $"It was {map.RecordedPath}. No copy is left.")}
            {Fact("Live", $"{live}, and applied for {AuditWords.Of(map.Applied)}.{phases}")}
            {Fact("Made from", map.Days)}
            {Fact("Gain", $"It {AuditWords.Gain(map.Gain)}. Scatter is that of the phase residuals against neighbouring receivers.")}
            {Fact("A rover's fixes", Fixes(map.Gain?.Fixes))}
            {Fact("On the live stream, the watchdog measured", watchdog)}</dl>
            {Shifts(map.Shifts)}

            """;
    }

    private static string? Fixes(RoverFixes? fixes) => fixes is null
        ? null
        : $"On that day, {fixes.Rover} fixed {AuditWords.Percent(fixes.RawShare)} of single epochs rightly on the raw stream, "
            + $"{AuditWords.Percent(fixes.OrdinaryShare)} on an ordinary mount, and {AuditWords.Percent(fixes.CleanShare)} on a clean one.";

    private static string Shifts(MapShifts? shifts)
    {
        if (shifts is not { Shifts.Count: > 0 })
        {
            return "<p>What it does to coordinates cannot be told: it is lost, has no phase, or does not say where its station stands.</p>";
        }

        static string Mm(double value) => Invariant($"{value:+0.0;−0.0;0.0} mm");
        static string[] Row(RoverShift shift) =>
            [AuditWords.SignalName(shift.Signal), shift.Processing.Name, Mm(shift.EastMm), Mm(shift.NorthMm), Mm(shift.UpMm)];

        return $"""
            <p>This is how far a rover's 24-hour static solution is predicted to move when this station's stream is corrected.
            {Html.Text(shifts.IsForTypicalSky ? AuditWords.TypicalSky : MapShifts.Promise)}</p>
            {Cards("Shifts", ["Signal", "Processing", "East", "North", "Up"], shifts.Shifts.Select(Row))}
            """;
    }

    private static string SetCoordinates(AuditReport report)
    {
        IEnumerable<string> settings = report.WithSetCoordinates
            .GroupBy(period => BroadcastJournal.Words([.. period.Entry!.Broadcast!], stated: null))
            .Select(same => $"Between {AuditWords.Of(same.First().Time.From)} and {AuditWords.Of(same.Last().Time.To)}, {same.Key}.");
        return !settings.Any() ? "" : $"""
            <h2>Coordinates that the owner set</h2>
            <p>These took the place of the base's own. Every rover's position moves by the difference, whatever the map does.</p>
            {Html.Bullets(settings)}
            """;
    }

    private static string Periods(AuditReport report) =>
        Cards("Periods", ["From", "For", "Stream", "Map", "Why"], report.Periods.Select(period => new[]
        {
            AuditWords.Of(period.Time.From),
            AuditWords.Of(period.Time.Length),
            AuditWords.State(period),
            period.Entry is { Sha256: not null } entry ? AuditWords.NameOf(entry) : "–",
            AuditWords.Sentence(period.WhyUnknown ?? Why(period.Entry!)),
        }));

    private static string Why(JournalEntry entry)
    {
        string?[] parts =
        [
            entry.What,

            // The reason of a map that is applied is its proof, which is long and stands in the JSON.
            entry.State == MapState.Applied ? null : entry.Reason,
            entry.ChangedSky is { } areas ? $"not applied in {SkyPart.Of(areas)}" : null,
            entry.Fallback is { } fallback && entry.Event != JournalEvent.Source ? $"on the fallback {fallback}" : null,
            entry.MapProblem,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    /// <param name="rows">Plain text.</param>
    private static string Cards(string label, string[] headings, IEnumerable<string[]> rows) =>
        Html.Cards(label, headings, rows.Select(row => Array.ConvertAll(row, Html.Text)));
}
