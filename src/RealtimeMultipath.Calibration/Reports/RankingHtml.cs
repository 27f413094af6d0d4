using RealtimeMultipath.Calibration.Ranking;
using static RealtimeMultipath.Calibration.Reports.Html;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>What the reports of detect and calibrate both open with: the verdict, the ranking, the warnings and the network.</summary>
internal static class RankingHtml
{
    public const string Style = """
        th, td { padding: .25rem 1.2rem .25rem 0; text-align: left; border-bottom: 1px solid #8884; white-space: nowrap; }
        .cards td:last-child { white-space: normal; }
        .plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: .6rem; margin-bottom: .6rem; }
        .residuals { display: flex; flex-wrap: wrap; gap: .6rem; }
        .residuals svg { max-width: 30rem; }
        svg { width: 100%; height: auto; border-radius: .4rem; }
        dt { font-weight: bold; }
        """;

    /// <summary>detection.html: one page that loads nothing.</summary>
    public static string OfDetection(DetectionResult result) => $"""
        {Head("Multipath ranking", Style)}
        {Opening(result.Ranking, result.Next)}
        <h2>Ranking</h2>
        <p>Data: {Period(result.Survey.Days)}.</p>
        {Ranking(result.Ranking, linked: [], isUnattended: false)}
        {Warnings(result.Warnings)}
        {Network(result.Survey, result.Ranking)}
        </html>

        """;

    public static string Opening(NetworkRanking ranking, NextCommand next)
    {
        string gain = RankingText.Gain(ranking);
        bool namesL0 = ranking.BestMapped?.Tested is { IsIonosphereFree: true };
        return Verdict(
            RankingText.Verdict(ranking),
            namesL0 ? $"{gain} L0 is the ionosphere-free combination of two carriers." : gain,
            next.Purpose,
            next.Command);
    }

    /// <param name="linked">The stations that have a section on the page.</param>
    public static string Ranking(NetworkRanking ranking, HashSet<string> linked, bool isUnattended)
    {
        string[] Row(RankedStation station)
        {
            string[] cells = Array.ConvertAll(RankingText.Row(station, isUnattended), Text);
            cells[1] = linked.Contains(station.Name) ? LinkTo(station.Name) : cells[1];
            return cells;
        }

        return $"""
            {Cards("Ranking", RankingText.Headings, ranking.Stations.Select(Row))}
            <p>{Text(string.Join(' ', RankingText.Legend(ranking)))}</p>
            """;
    }

    public static string Network(Survey survey, NetworkRanking ranking)
    {
        IEnumerable<string[]> rows = survey.Baselines.Select(line => new[]
        {
            Text($"{line.From} to {line.To}"),
            $"{line.Kilometres:0.0} km",
            $"{line.LongArcs}",
            $"{line.FixedLongArcs / Math.Max(1.0, line.LongArcs):0.0 %}",
        });
        return $"""
            <h2>Network</h2>
            <p>North is up. The larger a station's disc, the more multipath it has. The lines are the baselines that were solved.</p>
            {NetworkPlot.Draw(survey, ranking)}
            {(survey.Baselines.Count == 0 ? "" : Table(["Baseline", "Length", "Arcs over 30 minutes", "Fixed to integers"], rows))}
            """;
    }
}
