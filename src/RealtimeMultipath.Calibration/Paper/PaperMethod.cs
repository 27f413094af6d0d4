using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Paper;

/// <summary>The maps of the paper's section 5.</summary>
internal static class PaperMethod
{
    /// <returns>One for each station of the survey.</returns>
    public static StationOutcome[] Run(Survey survey, DayStore days, CalibrationOptions options, RunLog log)
    {
        StationSurvey[] targets =
        [
            .. survey.Stations.Where(station => !options.Helpers.Contains(station.Name)).Where(station =>
                options.Stations.Count > 0 ? options.Stations.Contains(station.Name) : station.Detection.Class != StationClass.Clean),
        ];
        PaperEstimator estimator = new(survey, options);
        var grid = SkyGrid.Regular(options.CellDegrees, options.CellDegrees);
        Dictionary<string, CellMeans> means = [];
        for (int step = 1; step <= 2 && targets.Length > 0; step++)
        {
            log.Progress($"Averaging the estimates of {string.Join(", ", targets.Select(station => station.Name))}: step {step} of 2.");
            means = targets.ToDictionary(station => station.Name, station => new CellMeans(grid, means.GetValueOrDefault(station.Name)));
            foreach (SolvedDay day in days.Again())
            {
                InParallel.ForEach(means, pair =>
                {
                    foreach (Estimate estimate in estimator.Of(pair.Key, day))
                    {
                        pair.Value.Add(estimate);
                    }
                });
            }
        }

        return [.. survey.Stations.Select(station => OutcomeOf(station, means.GetValueOrDefault(station.Name), options))];
    }

    private static StationOutcome OutcomeOf(StationSurvey station, CellMeans? means, CalibrationOptions options) => means switch
    {
        null when options.Helpers.Contains(station.Name) => new(station, null, "it is a helper"),
        null when options.Stations.Count > 0 => new(station, null, "not asked for"),
        null => new(station, null, "the paper's test flags too few of its blocks; the default method maps weaker multipath too"),
        { Kept: 0 } when !options.AllCells => new(
            station,
            null,
            $"no direction exceeds {options.DetectionMm} mm; --all-cells would map the rest"),
        { Kept: 0 } => new(station, null, "no GPS arc with integer ambiguities has a clean reference station"),
        _ => new(
            station,
            means.ToMap(Provenance.HeaderOf(station, "paper", station.Days)),
            $"{means.Kept} estimates, and {means.Outliers} outliers left out"),
    };
}
