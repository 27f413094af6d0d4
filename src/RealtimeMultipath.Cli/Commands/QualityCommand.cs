using RealtimeMultipath.Calibration.Quality;
using RealtimeMultipath.Calibration.Ranking;

namespace RealtimeMultipath.Cli.Commands;

internal static class QualityCommand
{
    public static Command Create()
    {
        Option<string?> folder = Flags.Output("DIR", "The folder for the results.");
        Command command = new("quality", "Check a station's signals and sky, and say whether it is worth calibrating.")
        {
            NetworkInput.Paths, folder, NetworkInput.Names, Flags.Date,
        };
        command.SetAction(call =>
        {
            NetworkInput input = new(call);
            var report = QualityReport.Of(input.Catalog, null, input.Log);
            if (report.Stations.Count == 0)
            {
                throw new InputException(
                    "The input holds no station with 10 minutes of observations. Give RINEX or recorded RTCM, or a UBX or SBF log.");
            }

            string page = Path.Combine(call.GetValue(folder)!, QualityReport.PageName);
            report.WriteJson(Path.Combine(call.GetValue(folder)!, QualityReport.JsonName));
            string typed = TypedInput.Of(call, without: folder);
            report.WritePage(page, typed);
            Console.Out.Write(string.Concat(report.Stations.Select(Text)));
            if (report.Stations.Count > 1)
            {
                Console.Out.Write($"{QualitySummary.Verdict(report.Stations)}\n");
            }

            NextCommand next = QualitySummary.Next(report.Stations, typed);
            Console.Out.Write($"{QualitySummary.Gain}\nThe report is {page}\n{next.Purpose}\n  {next.Command}\n");
        });
        return command;
    }

    private static string Text(StationQuality station) =>
        TextTable.Of([station.Name, "Code multipath", "Strength", "Slips", "Gaps", "Complete"], station.Summaries.Select(Row))
        + $"\n{station.Name}: {station.Verdict.Text}\n\n";

    private static string[] Row(SignalSummary signal) =>
    [
        signal.Name,
        signal.CodeMultipathMetres is { } metres ? $"{metres:0.00} m" : "unknown",
        signal.StrengthDbHz is { } strength ? $"{strength:0.0} dB-Hz" : "unknown",
        $"{signal.Slips}",
        $"{signal.Gaps}",
        signal.Completeness is { } share ? $"{share:0.0 %}" : "unknown",
    ];
}
