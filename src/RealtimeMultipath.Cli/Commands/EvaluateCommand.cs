using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Cli.Commands;

internal static class EvaluateCommand
{
    public static Command Create()
    {
        Option<string?> folder = Flags.PathOption("--maps", "DIR", "The folder with NAME.map or NAME.map.csv for one station or both.");
        Option<(string From, string To)> baseline = Flags.Parsed(
            "--baseline",
            "A,B",
            "The two stations: the base, and the one that stands for a rover.",
            text =>
                text.Split(',', StringSplitOptions.TrimEntries) is [[_, ..] from, [_, ..] to]
                    ? (from, to)
                    : throw new FormatException($"'{text}' must be two stations, as in DESS,BITT."));
        folder.Required = baseline.Required = true;
        Option<string?> plot = Flags.PathOption("--plot", "FILE", "Draw the single-epoch positions, raw and corrected, as SVG.");

        Command command = new("evaluate", "Compare a baseline's residuals, and a rover's positions and fixes, without and with maps.")
        {
            NetworkInput.Paths, folder, baseline, NetworkInput.Names, NetworkInput.CoordinatesFile, Flags.Date, Flags.Json, plot,
        };
        command.SetAction(call =>
        {
            NetworkInput input = new(call);
            input.RequireTwoStations();
            (string from, string to) = (
                input.Station("--baseline", call.GetValue(baseline).From),
                input.Station("--baseline", call.GetValue(baseline).To));
            Dictionary<string, MultipathMap> maps =
                from != to ? Load(call.GetValue(folder)!, [from, to]) : throw new UsageException($"--baseline: both ends are {from}.");
            BaselineEvaluation evaluation = Evaluator.RunWithRover(input.Catalog, from, to, maps, input.Log);
            Console.Out.Write(call.GetValue(Flags.Json) ? JsonReport.OfEvaluation(evaluation, input.Log.Warnings) : Text(evaluation));
            if (call.GetValue(plot) is { } path)
            {
                AtomicFile.WriteText(path, file => file.Write(RoverPlot.Draw(evaluation)));
            }
        });
        return command;
    }

    private static Dictionary<string, MultipathMap> Load(string folder, string[] stations)
    {
        Dictionary<string, MultipathMap> maps = stations
            .Select(name => (Name: name, Path: MapFolder.Find(folder, name, Terminal.Warn)))
            .Where(map => map.Path is not null)
            .ToDictionary(map => map.Name, map => StreamInput.LoadMap(map.Path!));
        string wanted = string.Join(" nor ", stations.Select(name => $"{MapFolder.FileNameOf(name)}[.csv]"));
        return maps.Count > 0 ? maps : throw new InputException($"{folder}: holds neither {wanted}. Give the folder that calibrate wrote.");
    }

    private static string Text(BaselineEvaluation evaluation) =>
        $"{evaluation.From} to {evaluation.To}, {evaluation.Kilometres:0.0} km: root mean square of double differences, in mm\n"
        + string.Concat(evaluation.Systems.Select(system => "\n" + Table(system, evaluation.Days.Count > 1 ? evaluation.Days : [])))
        + $"\n{evaluation.To} as a rover, each epoch by itself: scatter of its positions in mm, and how many epochs it fixes\n"
        + string.Concat(evaluation.Rover!.Solutions.Select(solution => "\n" + Table(solution)))
        + string.Concat(evaluation.Rover.Notes.Select(note => $"\n{note}\n"));

    private static string Table(RoverSolution rover)
    {
        string[] Fixes(Func<FixRates, FixRates, string[]> cells) => rover.Fixes is var (before, after) ? cells(before, after) : [];
        static string[] Shares(FixRates fixes) => [$"{fixes.Right:0.0 %}", $"{fixes.Wrong:0.0 %}"];
        static string Points(double share) => $"{100 * share:+0.0;-0.0;0.0} points";
        return TextTable.Of(
            [rover.Name, .. rover.Axes.Select(axis => axis.Name), .. Fixes((_, _) => ["fixed rightly", "fixed wrongly"])],
            [
                ["uncorrected", .. rover.Axes.Select(axis => $"{axis.BeforeMm:0.0}"), .. Fixes((before, _) => Shares(before))],
                ["corrected", .. rover.Axes.Select(axis => $"{axis.AfterMm:0.0}"), .. Fixes((_, after) => Shares(after))],
                [
                    "change",
                    .. rover.Axes.Select(axis => $"{axis.ChangePercent:+0.0;-0.0;0.0} %"),
                    .. Fixes((before, after) => [Points(after.Right - before.Right), Points(after.Wrong - before.Wrong)]),
                ],
            ]);
    }

    private static string Table(SystemScatter system, IEnumerable<DayEvaluation> days)
    {
        SignalScatter[] columns = [.. system.Signals, .. system.FurtherCarriers];
        string[] Changes(string label, SystemScatter scatter) =>
        [
            label,
            .. columns.Select(column => scatter.Signals.Concat(scatter.FurtherCarriers).Where(signal => signal.Name == column.Name)
                .Select(signal => $"{signal.ChangePercent:+0.0;-0.0;0.0} %").FirstOrDefault("")),
        ];
        return TextTable.Of(
            [system.System.Name(), .. columns.Select(signal => signal.Name)],
            [
                ["uncorrected", .. columns.Select(signal => $"{signal.BeforeMm:0.0}")],
                ["corrected", .. columns.Select(signal => $"{signal.AfterMm:0.0}")],
                Changes("change", system),
                .. days.SelectMany(day => day.Systems.Where(scatter => scatter.System == system.System)
                    .Select(scatter => Changes($"  {day.Date:yyyy-MM-dd}{(day.BuiltTheMap ? " (in the map)" : "")}", scatter))),
            ]);
    }
}
