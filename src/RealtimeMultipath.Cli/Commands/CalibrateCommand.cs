using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Reports;

namespace RealtimeMultipath.Cli.Commands;

/// <summary><c>calibrate</c>, and <c>detect</c>, which is its first half.</summary>
internal static class CalibrateCommand
{
    public static Command CreateDetect()
    {
        Command command = new Command("detect", "Find which stations of a network suffer from multipath.") { NetworkInput.Paths }
            .With(CalibrationFlags.OfDetect);
        command.SetAction(call =>
        {
            (NetworkInput input, CalibrationOptions options) = CalibrationFlags.Read(call);
            Survey survey = Calibrator.Detect(input.Catalog, options, call.GetValue(CalibrationFlags.Folder)!, input.Log);
            Console.Out.Write(TextTable.Of(["Station", "Class", "Blocks detected"], survey.Stations.Select(Row)));
        });
        return command;
    }

    public static Command Create()
    {
        Command command = new Command("calibrate", "Make multipath maps from a network's observations.") { NetworkInput.Paths }
            .With(CalibrationFlags.OfCalibrate);
        command.SetAction(call =>
        {
            (NetworkInput input, CalibrationOptions options) = CalibrationFlags.Read(call);
            string folder = call.GetValue(CalibrationFlags.Folder)!;
            IReadOnlyList<StationOutcome> outcomes = Calibrator.Calibrate(input.Catalog, options, folder, input.Log);
            Console.Out.Write(TextTable.Of(["Station", "Class", "Blocks detected", "Map"], outcomes.Select(Row)));
            foreach (StationOutcome outcome in outcomes)
            {
                Console.Out.Write(string.Concat(outcome.Notes.Select(note => $"{outcome.Station.Name}: {note}{Environment.NewLine}")));
            }

            Console.Out.WriteLine($"The report is {Path.Combine(folder, "report.html")}");
        });
        return command;
    }

    private static string[] Row(StationOutcome outcome) =>
        [.. Row(outcome.Station), $"{(outcome.Map is null ? "none" : MapFolder.FileNameOf(outcome.Station.Name))}: {outcome.Remark}"];

    private static string[] Row(StationSurvey station) => station.Detection is { TestedBlocks: > 0 } detection
        ? [station.Name, JsonReport.NameOf(detection.Class), $"{detection.DetectedShare:0.0 %} of {detection.TestedBlocks}"]
        : [station.Name, "not tested", ""];
}
