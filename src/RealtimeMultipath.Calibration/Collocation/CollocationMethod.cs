using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>The default way from solved days to maps: see docs/collocation.md.</summary>
internal static class CollocationMethod
{
    private const int MaxScreenings = 2;

    /// <param name="folder">For a temporary file.</param>
    /// <returns>One for each station of the survey.</returns>
    public static StationOutcome[] Run(Survey survey, DayStore days, CalibrationOptions options, string folder, RunLog log)
    {
        bool patternLeaks = survey.Stations.Any(station => !station.HasPattern)
            && survey.Stations.Select(station => AntennaName.Split(station.Antenna)).Distinct().Count() > 1;
        StationFit[] fits =
        [
            .. survey.Stations.Select(station => new StationFit(
                station,
                options is { LoneStationIsOwner: true, Stations: [var owner] } && owner == station.Name,
                patternLeaks)),
        ];

        // The first round finds the reflectors, and the second the odd days. Each sees the neighbours cleaner than the last.
        // What odd days have put into all models alike would confirm itself, so finding any means a fresh start.
        int screenings = 0;
        do
        {
            Array.ForEach(fits, fit => fit.Restart());
            Round(fits, days, null, log);
            Round(fits, days, null, log);
        }
        while (screenings++ < MaxScreenings && Array.FindAll(fits, fit => fit.Days.Judge()).Length > 0);

        using ClueFile clues = new(folder);
        Round(fits, days, clues, log);
        log.Progress("Fitting detail, and testing each map on held-out data.");
        return Cores.Map(fits, fit => options.Stations.Count == 0 || options.Stations.Contains(fit.Station.Name)
            ? new MapMaker(fit, clues).Make(log)
            : new StationOutcome(fit.Station, null, "not asked for"));
    }

    private static void Round(StationFit[] fits, DayStore days, ClueFile? clues, RunLog log)
    {
        log.Progress("Separating the stations' multipath, and fitting reflectors.");
        Array.ForEach(fits, fit => fit.StartRound());
        foreach (SolvedDay day in days.Again())
        {
            StationFit[] present = Array.FindAll(fits, fit => fit.Days.Kept.Contains(day.Date));
            Separation separation = new([.. present.Select(fit => (day[fit.Station.Name]!, fit.Model))]);
            Cores.ForEach(present, fit => fit.Gather(day.Date, separation, clues));
        }

        Cores.ForEach(fits, fit => fit.EndRound());
    }
}
