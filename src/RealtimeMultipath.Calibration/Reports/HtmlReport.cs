using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Ranking;
using RealtimeMultipath.Maps.Plots;
using static RealtimeMultipath.Calibration.Reports.Html;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>A calibration for people, as one page that loads nothing.</summary>
internal static class HtmlReport
{
    private const string Terms = $"""
        <h2>How to read this report</h2>
        <dl>
        <dt>Residual, scatter</dt>
        <dd>A residual is what is left of a phase, less the neighbours' phases, once distances, clocks and whole cycles are taken out.
        It holds multipath, noise and some of the atmosphere. Scatter is the root mean square of residuals.</dd>
        <dt>L0</dt>
        <dd>{RankingText.L0Meaning}</dd>
        <dt>LW, LI</dt>
        <dd>LW is the widelane of two carriers, with which rovers fix their ambiguities. LI is their geometry-free combination, from which
        a network estimates the ionosphere.</dd>
        <dt>The paper's test</dt>
        <dd>Wanninger and May (2000) cut the residuals of low satellites into blocks, and flag those that scatter very widely. That finds
        the worst parts of a sky. It misses weaker multipath, which a map can still take off, so the ranking does not use it.</dd>
        </dl>
        """;

    public static string Of(CalibrationResult result)
    {
        // Helpers have no rank, and come last.
        List<string> order = [.. result.Ranking.Stations.Select(station => station.Name)];
        StationOutcome[] outcomes =
            [.. result.Outcomes.OrderBy(outcome => order.IndexOf(outcome.Station.Name) is >= 0 and int place ? place : order.Count)];
        return $"""
            {Head("Multipath calibration", RankingHtml.Style)}
            {RankingHtml.Opening(result.Ranking, result.Next)}
            <h2>Ranking</h2>
            <p>Data: {Period(result.Survey.Days)}. Method: {result.Method}.</p>
            {RankingHtml.Ranking(result.Ranking, [.. outcomes.Select(outcome => outcome.Station.Name)], result.IsUnattended)}
            {Warnings(result.Warnings)}
            {Terms}
            {string.Join('\n', outcomes.Select(outcome => Section(outcome, result)))}
            {RankingHtml.Network(result.Survey, result.Ranking)}
            {Table(["Station", "Sky covered", "Stated position off by", "Antenna"], outcomes.Select(outcome => Row(outcome, result)))}
            {Orbits(result.Orbits)}
            </html>

            """;
    }

    private static string[] Row(StationOutcome outcome, CalibrationResult result)
    {
        StationSurvey station = outcome.Station;
        string positionError = result.PositionOf(station) switch
        {
            null => "it moves",
            { Stated: null } => "none stated",
            { DistanceMetres: { } metres } => $"{metres:0.00} m",
            _ => "not checked",
        };
        return [LinkTo(station.Name), $"{station.Coverage.Share:0 %}", positionError, Text(station.Antenna ?? "unknown")];
    }

    private static string Section(StationOutcome outcome, CalibrationResult result)
    {
        StationSurvey station = outcome.Station;
        string file = result.IsUnattended ? "Mapped" : MapFolder.FileNameOf(station.Name);
        return $"""
            <h2 id="{Text(station.Name)}">{Text(station.Name)}</h2>
            {Standing(result.Ranking.Find(station.Name), result.IsUnattended)}
            <p>{Text(outcome.Map is null ? "No map" : file)}: {Text(outcome.Remark)}.</p>
            {string.Concat(outcome.Notes.Select(note => $"<p>{Text(note)}</p>"))}
            {Residuals(outcome.Evidence)}
            {Evidence(outcome.Evidence)}
            {Map(outcome)}
            {Sky(station)}
            {Position(result.PositionOf(station))}
            """;
    }

    private static string Standing(RankedStation? station, bool isUnattended) => station is null
        ? ""
        : $"<p><b>Multipath:</b> {Text(RankingText.Multipath(station))}. <b>Next step:</b> {RankingText.Step(station, isUnattended)}</p>";

    private static string Residuals(MapEvidence? evidence)
    {
        if (evidence?.Residuals is not { } residuals)
        {
            return "";
        }

        string heldOut = evidence.HeldOutDays.Count > 0
            ? $"The test is on {string.Join(", ", evidence.HeldOutDays.Select(Day.Text))}, with a map made from the other days."
            : "With one day, the test is on a third of the satellites, with a map made from the others. For GPS, it counts the places "
                + "where they cross a mapped track, since each satellite follows its own track tomorrow. A second day is a surer test.";
        string worst = residuals.Worst is null
            ? ""
            : "The plot in time shows the held-out stretch that scatters most without the map, whatever the map makes of it.";
        return $"""
            <h3>Residuals before and after</h3>
            <p>In {residuals.Signal}, the scatter falls from {residuals.Scatter.BeforeMm:0.0} mm to {residuals.Scatter.AfterMm:0.0} mm.
            {heldOut} {worst}</p>
            <div class="residuals">
            {(residuals.ByElevation.Length == 0 ? "" : ResidualPlots.ByElevation(residuals))}
            {(residuals.Worst is { } stretch ? ResidualPlots.InTime(residuals.Signal, stretch) : "")}
            </div>
            """;
    }

    private static string Evidence(MapEvidence? evidence)
    {
        List<string> facts = [];
        if (evidence is { Changes.Count: > 1 })
        {
            IEnumerable<string> gains = evidence.Changes.Select(change => $"{GainText.OfChange(change.Percent)} in {change.Name}");
            facts.Add($"All signals that were tested: {string.Join(", ", gains)}.");
        }

        if (evidence is { DaysLeftOut.Count: > 0 })
        {
            facts.Add($"Days that disagree with the rest: {string.Join(", ", evidence.DaysLeftOut.Select(Day.Text))}.");
        }

        if (evidence?.Shift is var (horizontalMm, upMm))
        {
            facts.Add($"A rover's fixed daily solution moves by at most {horizontalMm:0.0} mm horizontally and {upMm:0.0} mm in height. "
                + "Float solutions and shorter sessions can move further.");
        }

        return facts.Count == 0 ? "" : Bullets(facts);
    }

    private static string Map(StationOutcome outcome)
    {
        if (outcome.Map is not { Bands.Count: > 0 } map)
        {
            return "";
        }

        return $"""
            <h3>The map</h3>
            <p>Each plot is the sky from above, with the zenith in the middle. The colour is the multipath that is taken off the phase.</p>
            {string.Join('\n', MapPlots.RowsOf(map).Select(row => $"""<div class="plots">{string.Concat(row)}</div>"""))}
            """;
    }

    private static string Sky(StationSurvey station)
    {
        DetectionGrid detection = station.Detection;
        List<string> plots =
        [
            SkyPlot.Draw(
                "Coverage",
                look => station.Coverage.SamplesAt(look) is > 0 and int samples ? samples : null,
                new ColourScale(0, 10 * station.Days.Count, "samples")),
        ];
        if (station.HelperCoverage is { } helper)
        {
            plots.Add(SkyPlot.Draw("Seen by a helper", helper.SpotsAt, new ColourScale(0, HelperCoverage.EnoughSpots, "spots")));
        }

        string test = "The paper's test could not be run on this station.";
        if (detection.TestedBlocks > 0)
        {
            plots.Add(SkyPlot.Draw("Flagged by the paper's test, L0", detection.MillimetresAt, new ColourScale(0, 30, "mm")));
            test = $"The paper's test flags {detection.DetectedShare:0.0 %} of {detection.TestedBlocks} blocks.";
        }

        return $"""
            <h3>The data</h3>
            <p>Coverage is how often a satellite was seen in each direction. {test}</p>
            <div class="plots">{string.Concat(plots)}</div>
            """;
    }

    private static string Position(PositionCheck? check)
    {
        if (check is null)
        {
            return "";
        }

        string solved = check.Witnesses.Count > 0 ? $" The solved position of the antenna is {check.Solved} (ECEF)." : "";
        string words = $"{PositionText.Finding(check)}{solved} {PositionText.RestsOn(check)} {PositionText.Limits(check)}";
        return $"<p><b>Position.</b> {Text(words)}</p>";
    }

    private static string Orbits(OrbitRepeats? orbits)
    {
        if (orbits is null)
        {
            return "";
        }

        string[] drifting =
        [
            .. orbits.Satellites.Where(repeat => repeat.Drifts)
                .Select(repeat => $"{repeat.Satellite} ({repeat.DriftDegreesPerDay:+0.00;-0.00}° a day)"),
        ];
        string drift = drifting.Length == 0
            ? "None drifts across the sky."
            : $"These drift across the sky, into cells that may not be mapped yet: {string.Join(", ", drifting)}.";
        return $"""
            <h2>Orbits</h2>
            <p>GPS satellites come {orbits.MedianOffsetSeconds:0.0} s earlier each day (median of {orbits.Satellites.Count}). {drift}</p>
            """;
    }
}
