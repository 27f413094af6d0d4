using System.Text;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Paper;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration;

/// <param name="Remark">What the map rests on, or why there is none.</param>
public sealed record StationOutcome(StationSurvey Station, MultipathMap? Map, string Remark);

internal sealed record CalibrationResult(
    string Method,
    Survey Survey,
    StationOutcome[] Outcomes,
    OrbitRepeats? Orbits,
    IReadOnlyList<string> Warnings);

/// <summary>Observations in; maps and reports out, in a folder.</summary>
public static class Calibrator
{
    public static string MapFileOf(string station) => $"{station}.map.csv";

    public static Survey Detect(Catalog catalog, CalibrationOptions options, string folder, Journal journal)
    {
        InputException.Guard(folder, () => Directory.CreateDirectory(folder));
        var survey = Survey.Run(catalog, options, journal);
        Save(folder, "detection.json", text => text.Write(JsonReport.OfDetection(survey, journal.Warnings)));
        return survey;
    }

    public static IReadOnlyList<StationOutcome> Calibrate(Catalog catalog, CalibrationOptions options, string folder, Journal journal)
    {
        using DayStore days = InputException.Guard(folder, () => new DayStore(Directory.CreateDirectory(folder).FullName));
        Survey survey = Survey.Of(Survey.Solve(catalog, options, journal).Select(day => { days.Add(day); return day; }), options, journal);
        StationOutcome[] outcomes = PaperMethod.Run(survey, days, options, journal);
        foreach ((StationSurvey station, MultipathMap? map, _) in outcomes)
        {
            if (map is not null)
            {
                Save(folder, MapFileOf(station.Name), text => MapFile.Write(map, text));
            }
            else if (File.Exists(Path.Combine(folder, MapFileOf(station.Name))))
            {
                journal.Warn($"{MapFileOf(station.Name)} is from an earlier run. This one made no map for {station.Name}.");
            }
        }

        CalibrationResult result = new("paper", survey, outcomes, OrbitRepeats.Of(catalog), journal.Warnings);
        Save(folder, "report.json", text => text.Write(JsonReport.OfCalibration(result)));
        Save(folder, "report.html", text => text.Write(HtmlReport.Of(result)));
        return outcomes;
    }

    // Atomically, since a running service may be reading the folder.
    private static void Save(string folder, string name, Action<TextWriter> write) => AtomicFile.Write(Path.Combine(folder, name), stream =>
    {
        using StreamWriter text = new(stream, new UTF8Encoding(), leaveOpen: true);
        write(text);
    });
}
