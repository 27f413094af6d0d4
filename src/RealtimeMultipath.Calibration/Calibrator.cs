using RealtimeMultipath.Calibration.Collocation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Collocation.Validation;
using RealtimeMultipath.Calibration.Paper;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration;

/// <param name="Remark">What the map rests on, or why there is none.</param>
public sealed record StationOutcome(StationSurvey Station, MultipathMap? Map, string Remark)
{
    private const string NoPattern = "The watchdog can test only this map's phase: to learn the pattern of signal strength, "
        + "add GPS or GLONASS observations of one of its days, at 30 s or faster, to the input.";

    /// <summary>Null for the paper's method, and for a station that was not tried.</summary>
    internal MapEvidence? Evidence { get; init; }

    /// <summary>
    /// What else its user must know, a sentence each: whose multipath the map holds, what a helper has covered, and why a
    /// tracked band has no column.
    /// </summary>
    public IReadOnlyList<string> Notes =>
    [
        .. new[] { Caveat, Station.HelperCoverage?.ToString() }.OfType<string>(),
        .. (Evidence?.MissingBands ?? []).Where(missing => missing.Reason != Remark)
            .GroupBy(missing => missing.Reason, missing => missing.Band)
            .Select(bands => $"No column for {string.Join(", ", bands)}: {bands.Key}."),
        .. LacksPattern ? new[] { NoPattern } : [],
    ];

    internal string? Caveat { get; init; }

    internal bool LacksPattern { get; init; }
}

internal sealed record CalibrationResult(
    string Method,
    Survey Survey,
    IReadOnlyList<StationOutcome> Outcomes,
    OrbitRepeats? Orbits,
    IReadOnlyList<string> Warnings);

/// <summary>Observations in; maps and reports out, in a folder.</summary>
public static class Calibrator
{
    public static string MapFileOf(string station) => $"{station}.map.csv";

    public static Survey Detect(Catalog catalog, CalibrationOptions options, string folder, RunLog log)
    {
        InputException.Guard(folder, () => Directory.CreateDirectory(folder));
        var survey = Survey.Of(new DayStore(catalog, options, null, log).Solve(), options, log);
        Save(folder, "detection.json", text => text.Write(JsonReport.OfDetection(survey, log.Warnings)));
        return survey;
    }

    /// <summary>Writes only the solved days.</summary>
    public static (Survey Survey, IReadOnlyList<StationOutcome> Outcomes) Estimate(
        Catalog catalog,
        CalibrationOptions options,
        string folder,
        RunLog log)
    {
        string stored = InputException.Guard(folder, () => Directory.CreateDirectory(Path.Combine(folder, "days")).FullName);
        AtomicFile.ClearLeftovers(stored);
        AtomicFile.ClearLeftovers(folder, name: PassFile.Name);
        DayStore days = new(catalog, options, stored, log);
        var survey = Survey.Of(days.Solve(), options, log);
        Roles roles = new(survey, options);
        roles.WarnOfSharedAntennas(log);
        StationOutcome[] outcomes = options.Method == CalibrationMethod.Paper
            ? PaperMethod.Run(survey, days, options, log)
            : CollocationMethod.Run(survey, days, roles, folder, log);
        return (survey, Array.ConvertAll(outcomes, one => one with { Caveat = one.Map is null ? null : roles.CaveatOf(one.Station) }));
    }

    public static IReadOnlyList<StationOutcome> Calibrate(Catalog catalog, CalibrationOptions options, string folder, RunLog log)
    {
        (Survey survey, IReadOnlyList<StationOutcome> outcomes) = EstimateWithPatterns(catalog, options, folder, log);
        foreach ((StationSurvey station, MultipathMap? map, _) in outcomes)
        {
            if (map is not null)
            {
                Save(folder, MapFileOf(station.Name), text => MapFile.Write(map, text));
            }
            else if (File.Exists(Path.Combine(folder, MapFileOf(station.Name))))
            {
                log.Warn($"{MapFileOf(station.Name)} is from an earlier run. This one made no map for {station.Name}.");
            }
        }

        Report(catalog, options, (survey, outcomes), folder, log);
        return outcomes;
    }

    /// <summary>Writes the report, and leaves the maps to the caller.</summary>
    internal static IReadOnlyList<StationOutcome> CalibrateWithoutSaving(
        Catalog catalog, CalibrationOptions options, string folder, RunLog log)
    {
        (Survey Survey, IReadOnlyList<StationOutcome> Outcomes) estimate = EstimateWithPatterns(catalog, options, folder, log);
        Report(catalog, options, estimate, folder, log);
        return estimate.Outcomes;
    }

    private static (Survey Survey, IReadOnlyList<StationOutcome> Outcomes) EstimateWithPatterns(
        Catalog catalog, CalibrationOptions options, string folder, RunLog log)
    {
        (Survey survey, IReadOnlyList<StationOutcome> outcomes) = Estimate(catalog, options, folder, log);
        return (survey, Cores.Map(outcomes, outcome => outcome.Map is not { } map ? outcome
            : PatternLearner.Learn(catalog, outcome.Station, map) is { } pattern ? outcome with { Map = map.With(pattern) }
            : outcome with { LacksPattern = true }));
    }

    private static void Report(
        Catalog catalog, CalibrationOptions options, (Survey Survey, IReadOnlyList<StationOutcome> Outcomes) estimate, string folder,
        RunLog log)
    {
        CalibrationResult result = new(
            options.Method.ToString().ToLowerInvariant(), estimate.Survey, estimate.Outcomes, OrbitRepeats.Of(catalog), log.Warnings);
        Save(folder, "report.json", text => text.Write(JsonReport.OfCalibration(result)));
        Save(folder, "report.html", text => text.Write(HtmlReport.Of(result)));
    }

    // Atomically, since a running service may be reading the folder.
    private static void Save(string folder, string name, Action<TextWriter> write)
    {
        AtomicFile.ClearLeftovers(folder, name: name);
        AtomicFile.WriteText(Path.Combine(folder, name), write);
    }
}
