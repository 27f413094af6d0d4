using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Cli.Commands;

internal static class EvaluateCommand
{
    public static Command Create()
    {
        Option<string?> folder = Flags.PathOption(
            "--maps", "DIR", "The folder with NAME.map or NAME.map.csv for one station or both. The clean stream needs none.");
        Option<(string From, string To)> baseline = Flags.Parsed(
            "--baseline",
            "A,B",
            "The two stations: the base, and the one that stands for a rover.",
            text =>
                text.Split(',', StringSplitOptions.TrimEntries) is [[_, ..] from, [_, ..] to]
                    ? (from, to)
                    : throw new FormatException($"'{text}' must be two stations, as in DESS,BITT."));
        baseline.Required = true;
        Option<string?> plot = Flags.PathOption("--plot", "FILE", "Draw the rover's fixes and positions on each stream, as SVG.");

        Command command = new("evaluate", "Compare a rover's fixes and positions on a base's raw, phase-corrected and clean stream.")
        {
            NetworkInput.Paths, folder, baseline, NetworkInput.Names, NetworkInput.CoordinatesFile, NetworkInput.From, NetworkInput.Until,
            Flags.Date, Flags.Json, plot,
        };
        command.SetAction(call =>
        {
            NetworkInput input = new(call);
            input.RequireTwoStations();
            string from = input.Station("--baseline", call.GetValue(baseline).From);
            string to = input.Station("--baseline", call.GetValue(baseline).To);
            if (from == to)
            {
                throw new UsageException($"--baseline: both ends are {from}.");
            }

            Dictionary<string, MultipathMap> maps = call.GetValue(folder) is { } given ? Load(given, [from, to]) : [];
            BaselineEvaluation evaluation = Evaluator.RunWithRover(input.Catalog, from, to, maps, input.Log);
            Console.Out.Write(
                call.GetValue(Flags.Json) ? JsonReport.OfEvaluation(evaluation, input.Log.Warnings) : EvaluationText.Of(evaluation));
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
}
