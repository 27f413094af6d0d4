using RealtimeMultipath.Calibration.Collocation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Layers;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Paper;
using RealtimeMultipath.Calibration.Ranking;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration;

/// <summary>Observations in; maps and reports out, in a folder.</summary>
public static class Calibrator
{
    /// <summary>The name of the CSV file, which holds the phase grid alone. NAME.map beside it holds every layer.</summary>
    public static string MapFileOf(string station) => MapFolder.CsvNameOf(station);

    public static Survey Detect(Catalog catalog, CalibrationOptions options, string folder, RunLog log) =>
        Rank(catalog, options, folder, log, NextCommand.AnyInput).Survey;

    /// <param name="input">The files and flags of this run as they were typed, for the command that the report suggests.</param>
    internal static DetectionResult Rank(Catalog catalog, CalibrationOptions options, string folder, RunLog log, string input)
    {
        InputException.Guard(folder, () => Directory.CreateDirectory(folder));
        MultipathMeter meter = new();
        var survey = Survey.Of(meter.Watch(new DayStore(catalog, options, null, log).Solve()), options, log);
        var ranking = NetworkRanking.Of(catalog.Stations, survey, meter, options, outcomes: []);
        DetectionResult result = new(survey, ranking, NextCommand.AfterDetection(ranking, input), log.Warnings);
        Save(folder, "detection.json", JsonReport.OfDetection(result));
        Save(folder, "detection.html", RankingHtml.OfDetection(result));
        Save(folder, RankingFiles.CsvName, RankingFiles.ToCsv(ranking));
        return result;
    }

    /// <summary>Writes only the solved days.</summary>
    public static (Survey Survey, IReadOnlyList<StationOutcome> Outcomes) Estimate(
        Catalog catalog,
        CalibrationOptions options,
        string folder,
        RunLog log) => Estimate(catalog, options, folder, log, meter: null, out _);

    /// <param name="meter">Null if no ranking is wanted.</param>
    private static (Survey Survey, IReadOnlyList<StationOutcome> Outcomes) Estimate(
        Catalog catalog, CalibrationOptions options, string folder, RunLog log, MultipathMeter? meter, out DayStore days)
    {
        string stored = InputException.Guard(folder, () => Directory.CreateDirectory(Path.Combine(folder, "days")).FullName);
        AtomicFile.ClearLeftovers(stored);
        AtomicFile.ClearLeftovers(folder, name: PassFile.Name);
        days = new DayStore(catalog, options, stored, log);
        var survey = Survey.Of(meter is null ? days.Solve() : meter.Watch(days.Solve()), options, log);
        StationRoles roles = new(survey, options);
        roles.WarnOfSharedAntennas(log);
        StationOutcome[] outcomes = options.Method == CalibrationMethod.Paper
            ? PaperMethod.Run(survey, days, options, log)
            : CollocationMethod.Run(survey, days, roles, options.SearchesReflectors, folder, log);
        return (survey, Array.ConvertAll(outcomes, one => one with { Caveat = one.Map is null ? null : roles.CaveatOf(one.Station) }));
    }

    public static IReadOnlyList<StationOutcome> Calibrate(Catalog catalog, CalibrationOptions options, string folder, RunLog log) =>
        Calibrate(catalog, options, folder, log, saveMaps: true);

    /// <param name="saveMaps">False to write only the report, and leave the maps to the caller.</param>
    internal static StationOutcome[] Calibrate(Catalog catalog, CalibrationOptions options, string folder, RunLog log, bool saveMaps) =>
        [.. Run(catalog, options, folder, log, saveMaps).Outcomes];

    /// <param name="saveMaps">False to write only the report, and leave the maps to the caller.</param>
    internal static CalibrationResult Run(Catalog catalog, CalibrationOptions options, string folder, RunLog log, bool saveMaps)
    {
        MultipathMeter meter = new();
        (Survey survey, IReadOnlyList<StationOutcome> estimated) = EstimateAllLayers(catalog, options, folder, log, meter);
        StationOutcome[] outcomes = InParallel.Map(estimated, outcome => WithPattern(outcome, catalog));
        var ranking = NetworkRanking.Of(catalog.Stations, survey, meter, options, outcomes);
        if (saveMaps)
        {
            foreach (StationOutcome outcome in outcomes)
            {
                MapFolder.Save(folder, outcome.Station.Name, outcome.Map, warning => log.Warn(warning));
            }

            Save(folder, RankingFiles.CsvName, RankingFiles.ToCsv(ranking));
        }

        string method = options.Method.ToString().ToLowerInvariant();
        CalibrationResult result = new(method, survey, outcomes, OrbitRepeats.Of(catalog), log.Warnings)
        {
            Ranking = ranking,
            Next = saveMaps ? NextCommand.AfterCalibration(ranking, outcomes, folder, options) : NextCommand.OfService,
            IsUnattended = !saveMaps,
            GivenCoordinates = catalog.CoordinatesOn(survey.Days[^1], options.Coordinates).Keys.ToHashSet(),
        };
        Save(folder, "report.json", JsonReport.OfCalibration(result));
        Save(folder, "report.html", HtmlReport.Of(result));
        return result;
    }

    /// <summary>The map that <see cref="Run"/> makes of a catalog with a single station. Nothing is written.</summary>
    internal static StationOutcome MapCodeWithoutReport(Catalog catalog, CalibrationOptions options, string folder, RunLog log)
    {
        StationSurvey station = LoneSurvey.Of(catalog, options, log).Stations[0];
        return WithPattern(new LayerLearner(catalog, options, folder, log).OfLoneStation(station), catalog);
    }

    private static void Save(string folder, string name, string text) =>
        ResultFile.Save(Path.Combine(folder, name), file => file.Write(text));

    // The watchdog knows a roof again by the pattern of its signal strength.
    private static StationOutcome WithPattern(StationOutcome outcome, Catalog catalog)
    {
        if (outcome.Map is not { } map)
        {
            return outcome;
        }

        return PatternLearner.Learn(catalog, outcome.Station, map) is { } pattern
            ? outcome with { Map = map.With(pattern) }
            : outcome with { LacksPattern = true };
    }

    private static (Survey Survey, IReadOnlyList<StationOutcome> Outcomes) EstimateAllLayers(
        Catalog catalog, CalibrationOptions options, string folder, RunLog log, MultipathMeter meter)
    {
        if (options.Method == CalibrationMethod.Paper)
        {
            return Estimate(catalog, options, folder, log, meter, out _);
        }

        LayerLearner learner = new(catalog, options, folder, log);
        if (catalog is { Stations.Count: 1, StoredDays.Count: 0 } && options.Helpers.Count == 0)
        {
            InputException.Guard(folder, () => Directory.CreateDirectory(folder));
            Survey lone = LoneSurvey.Of(catalog, options, log);
            return (lone, [learner.OfLoneStation(lone.Stations[0])]);
        }

        (Survey survey, IReadOnlyList<StationOutcome> outcomes) = Estimate(catalog, options, folder, log, meter, out DayStore days);

        // The models and the builders that made the grids are larger than the grids, and the layers need their room.
        const int BytesPerValue = 20;
        LargeArrays.Release(outcomes.Select(outcome => outcome.Map).OfType<MultipathMap>()
            .Sum(map => (long)BytesPerValue * map.Grid.Cells * map.Bands.Count));
        return (survey, InParallel.Map(outcomes, outcome => learner.Complete(outcome, survey, days)));
    }
}
