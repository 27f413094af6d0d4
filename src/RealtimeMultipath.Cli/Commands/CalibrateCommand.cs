using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Ranking;
using RealtimeMultipath.Calibration.Reports;

namespace RealtimeMultipath.Cli.Commands;

/// <summary><c>calibrate</c>, and <c>detect</c>, which is its first half.</summary>
internal static class CalibrateCommand
{
    // With more stations, their details would push the ranking off the screen.
    private const int MostStationsInDetail = 12;

    public static Command CreateDetect()
    {
        Command command = new Command("detect", "Rank a network's stations by their multipath.") { NetworkInput.Paths }
            .With(CalibrationFlags.OfDetect);
        command.SetAction(call =>
        {
            (NetworkInput input, CalibrationOptions options) = CalibrationFlags.Read(call, takesLoneStation: false);
            string folder = call.GetValue(CalibrationFlags.Folder)!;
            string typed = TypedInput.Of(call, without: CalibrationFlags.Folder);
            DetectionResult result = Calibrator.Rank(input.Catalog, options, folder, input.Log, typed);
            PrintRanking(result.Ranking);
            PrintVerdict(result.Ranking, result.Next, folder, "detection.html");
        });
        return command;
    }

    public static Command Create()
    {
        Command command = new Command("calibrate", "Make multipath maps from a network's observations.") { NetworkInput.Paths }
            .With(CalibrationFlags.OfCalibrate);
        command.SetAction(call =>
        {
            (NetworkInput input, CalibrationOptions options) = CalibrationFlags.Read(call, takesLoneStation: true);
            string folder = call.GetValue(CalibrationFlags.Folder)!;
            CalibrationResult result = Calibrator.Run(input.Catalog, options, folder, input.Log, saveMaps: true);
            PrintRanking(result.Ranking);
            PrintParagraph(result.Outcomes.Count <= MostStationsInDetail ? Details(result.Outcomes) : Caveats(result.Outcomes));
            PrintVerdict(result.Ranking, result.Next, folder, "report.html");
        });
        return command;
    }

    private static void PrintRanking(NetworkRanking ranking)
    {
        Console.Out.Write(TextTable.Of(RankingText.Headings, ranking.Stations.Select(station => RankingText.Row(station))));
        List<string> legend = [.. RankingText.Legend(ranking)];
        if (ranking.Stations.Any(station => station.Tested is { IsIonosphereFree: true }))
        {
            legend.Add(RankingText.L0Meaning);
        }

        PrintParagraph(legend);
    }

    private static IEnumerable<string> Details(IEnumerable<StationOutcome> outcomes)
    {
        foreach (StationOutcome outcome in outcomes)
        {
            string name = outcome.Station.Name;
            yield return $"{(outcome.Map is null ? $"{name} has no map" : MapFolder.FileNameOf(name))}: {outcome.Remark}.";
            foreach (string note in outcome.Notes)
            {
                yield return $"{name}: {note}";
            }
        }
    }

    private static IEnumerable<string> Caveats(IEnumerable<StationOutcome> outcomes) => outcomes
        .Where(outcome => outcome.Caveat is not null)
        .Select(outcome => $"{outcome.Station.Name}: {outcome.Caveat}")
        .Append("The report says of each station what its map holds and lacks, or why it has none.");

    private static void PrintVerdict(NetworkRanking ranking, NextCommand next, string folder, string report) => PrintParagraph(
    [
        RankingText.Verdict(ranking),
        RankingText.Gain(ranking),
        $"The report is {Path.Combine(folder, report)}, and the table {Path.Combine(folder, RankingFiles.CsvName)}.",
        next.Purpose,
        $"  {next.Command}",
    ]);

    private static void PrintParagraph(IEnumerable<string> lines) => Console.Out.Write($"\n{string.Join('\n', lines)}\n");
}
