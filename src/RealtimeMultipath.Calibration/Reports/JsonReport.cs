using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Outcomes;
using static RealtimeMultipath.Calibration.Reports.Json;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>Results for programs. The fields are listed in docs/reports.md.</summary>
public static class JsonReport
{
    private const int FormatVersion = 1;

    private const string ClassMeaning = "A class tells only how many blocks the test of Wanninger and May (2000) flags. That test misses "
        + "weaker multipath, so a station of the class clean can gain much from a map. Compare stations by the ranking.";

    public static string NameOf(StationClass stationClass) => stationClass.ToString().ToLowerInvariant();

    public static string OfEvaluation(BaselineEvaluation evaluation, IReadOnlyList<string> warnings) => Text(new JsonObject
    {
        ["version"] = FormatVersion,
        ["baseline"] = new JsonArray(evaluation.From, evaluation.To),
        ["length_km"] = Math.Round(evaluation.Kilometres, 3),
        ["systems"] = List(evaluation.Systems, Scatter),
        ["rover"] = evaluation.Rover is not { } rover ? null
            : new JsonObject { ["solutions"] = List(rover.Solutions, Solution), ["notes"] = List(rover.Notes, note => note) },
        ["mean_shift"] = ShiftJson.Of(evaluation),
        ["days"] = List(evaluation.Days, day => new JsonObject
        {
            ["date"] = day.Date.Text(),
            ["built_the_map"] = day.BuiltTheMap,
            ["systems"] = List(day.Systems, Scatter),
        }),
        ["warnings"] = List(warnings, warning => warning),
    });

    public static string OfOrbits(OrbitRepeats orbits, (double All, double WithoutDrifting)? coverage)
    {
        JsonObject json = Orbits(orbits);
        json.Insert(0, "version", FormatVersion);
        json["coverage"] = Round(coverage?.All, 4);
        json["coverage_without_drifting"] = Round(coverage?.WithoutDrifting, 4);
        return Text(json);
    }

    internal static string OfDetection(DetectionResult result)
    {
        JsonObject json = Network(result.Survey, result.Survey.Stations.Select(StationWithCells), result.Warnings);
        json.Insert(json.IndexOf("stations"), "ranking", RankingFiles.ToJson(result.Ranking, isUnattended: false));
        return Text(json);
    }

    internal static string OfCalibration(CalibrationResult result)
    {
        JsonObject json = Network(result.Survey, result.Outcomes.Select(outcome => Outcome(outcome, result)), result.Warnings);
        json.Insert(1, "method", result.Method);
        json.Insert(json.IndexOf("stations"), "ranking", RankingFiles.ToJson(result.Ranking, result.IsUnattended));
        json["orbits"] = result.Orbits is null ? null : Orbits(result.Orbits);
        return Text(json);
    }

    private static JsonObject StationWithCells(StationSurvey station)
    {
        IEnumerable<LookAngle> flagged = Enumerable.Range(0, DetectionGrid.Grid.Cells)
            .Select(DetectionGrid.Grid.Centre)
            .Where(look => station.Detection.MillimetresAt(look) > 0);
        JsonObject json = Station(station);
        json["cells"] = List(flagged, look => new JsonObject
        {
            ["azimuth_deg"] = look.AzimuthDegrees,
            ["elevation_deg"] = look.ElevationDegrees,
            ["L0_mm"] = Round(station.Detection.MillimetresAt(look), 1),
        });
        return json;
    }

    private static JsonObject Outcome(StationOutcome outcome, CalibrationResult result)
    {
        JsonObject json = Station(outcome.Station);
        json["position_check"] = result.PositionOf(outcome.Station) is { } check ? PositionText.ToJson(check) : null;
        json["map"] = outcome.Map is { Bands.Count: > 0 } ? MapFolder.CsvNameOf(outcome.Station.Name) : null;
        json["map_with_layers"] = outcome.Map is null ? null : MapFolder.FileNameOf(outcome.Station.Name);
        json["remark"] = outcome.Remark;
        json["bands"] = List(outcome.Map?.Bands ?? [], band => band.ToString());
        json["missing_bands"] = List(
            outcome.Evidence?.MissingBands ?? [],
            missing => new JsonObject { ["band"] = missing.Band.ToString(), ["reason"] = missing.Reason });
        json["caveat"] = outcome.Caveat;
        json["helper"] = outcome.Station.HelperCoverage is not { } helper ? null : new JsonObject
        {
            ["names"] = List(helper.Helpers, name => name),
            ["spots"] = helper.Spots,
            ["hours"] = Round(helper.Hours, 2),
            ["tracks_covered"] = List(Enumerable.Range(1, HelperCoverage.EnoughSpots), spots => Round(helper.TracksFrom(spots), 3)),
            ["least_covered"] = helper.LeastCovered?.Direction,
            ["next_step"] = helper.NextStep,
        };
        json["validation"] = outcome.Evidence is not { } evidence ? null : new JsonObject
        {
            ["held_out_days"] = List(evidence.HeldOutDays, day => day.Text()),
            ["signals"] = List(
                    evidence.Changes,
                    change => new JsonObject { ["name"] = change.Name, ["change_percent"] = Round(change.Percent, 2) }),
            ["bands_at_zero"] = List(evidence.BandsAtZero, band => band.ToString()),
            ["days_left_out"] = List(evidence.DaysLeftOut, day => day.Text()),
            ["shift_horizontal_mm"] = Round(evidence.Shift?.HorizontalMm, 2),
            ["shift_up_mm"] = Round(evidence.Shift?.UpMm, 2),
        };
        return json;
    }

    private static JsonObject Network(Survey survey, IEnumerable<JsonObject> stations, IReadOnlyList<string> warnings) => new()
    {
        ["version"] = FormatVersion,
        ["days"] = List(survey.Days, day => day.Text()),
        ["stations"] = List(stations, station => station),
        ["class_meaning"] = ClassMeaning,
        ["baselines"] = List(survey.Baselines, baseline => new JsonObject
        {
            ["from"] = baseline.From,
            ["to"] = baseline.To,
            ["length_km"] = Math.Round(baseline.Kilometres, 3),
            ["long_arcs"] = baseline.LongArcs,
            ["fixed_long_arcs"] = baseline.FixedLongArcs,
        }),
        ["warnings"] = List(warnings, warning => warning),
    };

    private static JsonObject Station(StationSurvey station) => new()
    {
        ["name"] = station.Name,
        ["class"] = station.Detection.TestedBlocks == 0 ? "untested" : NameOf(station.Detection.Class),
        ["tested_blocks"] = station.Detection.TestedBlocks,
        ["detected_blocks"] = station.Detection.DetectedBlocks,
        ["position_ecef_m"] = List([station.Position.X, station.Position.Y, station.Position.Z], metres => Round(metres, 4)),
        ["stated_position_error_m"] = Round(station.StatedErrorMetres, 3),
        ["antenna"] = station.Antenna,
        ["days"] = station.Days.Count,
        ["coverage"] = Round(station.Coverage.Share, 4),
    };

    private static JsonObject Orbits(OrbitRepeats orbits) => new()
    {
        ["median_offset_s"] = Round(orbits.MedianOffsetSeconds, 2),
        ["satellites"] = List(orbits.Satellites, repeat => new JsonObject
        {
            ["name"] = repeat.Satellite.ToString(),
            ["offset_s"] = Round(repeat.OffsetSeconds, 2),
            ["drift_deg_per_day"] = Round(repeat.DriftDegreesPerDay, 3),
            ["drifts"] = repeat.Drifts,
        }),
    };

    private static JsonObject Scatter(SystemScatter scatter) => new()
    {
        ["name"] = scatter.System.Name(),
        ["samples"] = scatter.Samples,
        ["signals"] = List(scatter.Signals, Signal),
        ["further_carriers"] = List(scatter.FurtherCarriers, Signal),
    };

    private static JsonObject Solution(RoverSolution solution) => new()
    {
        ["name"] = solution.Name,
        ["epochs"] = solution.Epochs,
        ["scatter"] = List(solution.Axes, Signal),
        ["fixes"] = solution.Fixes is not var (before, after) ? null : new JsonObject
        {
            ["right_before"] = Round(before.Right, 4),
            ["right_after"] = Round(after.Right, 4),
            ["wrong_before"] = Round(before.Wrong, 4),
            ["wrong_after"] = Round(after.Wrong, 4),
        },
        ["searched_epochs"] = solution.SearchedEpochs,
        ["compared_epochs"] = solution.ComparedTimes.Length,
        ["streams"] = List(solution.Streams, Stream),
    };

    private static JsonObject Stream(StreamFigures stream) => new()
    {
        ["name"] = stream.Name,
        ["fixes"] = stream.Fixes is not { } fixes ? null : new JsonObject
        {
            ["right"] = Round(fixes.Right, 4),
            ["wrong"] = Round(fixes.Wrong, 4),
        },
        ["first_fixes"] = stream.FirstFixes is not { } first ? null : new JsonObject
        {
            ["starts"] = first.Starts,
            ["right"] = Round(first.Right, 4),
            ["wrong"] = Round(first.Wrong, 4),
            ["median_s"] = first.MedianSeconds,
        },
        ["scatter"] = stream.ScatterMm is not { } scatter ? null : new JsonObject
        {
            ["east_mm"] = Round(scatter.X, 2),
            ["north_mm"] = Round(scatter.Y, 2),
            ["up_mm"] = Round(scatter.Z, 2),
        },
    };

    private static JsonObject Signal(SignalScatter signal) => new()
    {
        ["name"] = signal.Name,
        ["before_mm"] = Round(signal.BeforeMm, 2),
        ["after_mm"] = Round(signal.AfterMm, 2),
        ["change_percent"] = Round(signal.ChangePercent, 2),
    };
}
