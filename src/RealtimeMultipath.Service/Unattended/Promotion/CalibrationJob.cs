using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Service.Storage.HelperLogs;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>One run of calibration and promotion on a configuration's data directory. A running service notices the result.</summary>
public static class CalibrationJob
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    /// <summary>Whether a scheduled run is to yield to every other program.</summary>
    public static bool RunsOnlyWhenIdle(ServiceSettings settings) => settings.Calibration?.OnlyWhenIdle ?? true;

    /// <param name="tell">Gets each station's mount and its outcome in words.</param>
    /// <exception cref="InputException">Calibration is off, is running already, or cannot write.</exception>
    public static void Run(ServiceSettings settings, TimeProvider time, RunLog log, Action<string, string> tell)
    {
        if (settings is not { Calibration: { } calibration, DataDirectory: { } root })
        {
            throw new InputException($"{settings.Origin?.Path}: calibration is off. Add \"Calibration\": {{}} to turn it on.");
        }

        DataFolder data = new(root);
        using IDisposable turn = JobTurn.Take(data, MaxWait, log)
            ?? throw new InputException($"Another calibration is running on {root}, or a backup. Wait for it to end.");
        DateTimeOffset now = time.GetUtcNow();
        var date = JobDate.Of(data, now);
        if (date.Now - now > TimeSpan.FromHours(1))
        {
            log.Warn($"The host's clock says {now.UtcDateTime:s}, and the streams {date.Today.Text()}. Their date is used. Set the clock.");
        }

        Dictionary<string, StationSettings> targets =
            settings.Stations.Where(station => station.Calibrate).ToDictionary(station => station.Name);
        RoofChanges changes = new(settings, data, date);
        var logs = HandedInLogs.Gather(settings, now, time, log);
        string[] inputs = [.. CalibrationInputs.Gather(settings, date.Today, time, log, logs.Days), .. logs.OrbitFiles];
        Catalog catalog = new(inputs, logs.Named, [.. logs.Helpers], null, log);
        var names = InputNames.Join(catalog, settings.Stations, logs.Helpers, log);
        logs.SplitByDay(catalog);
        if (calibration.CoordinatesPath is { } path && catalog.AddCoordinates(path).Except(logs.Helpers).ToArray() is [_, ..] lacking)
        {
            log.Warn($"{path} has no coordinates for {string.Join(", ", lacking)}, so they are found from the data.");
        }

        RollingOptions options = new()
        {
            Targets = [.. targets.Keys],
            Helpers =
            [
                .. settings.Stations.Where(station => station.Role == StationRole.Helper).Select(station => station.Name),
                .. logs.Helpers,
            ],
            LoggedDays = logs.Days,
            WindowDays = calibration.WindowDays,
            Today = date.Today,
            RoughPositions = settings.Stations.Where(station => station.Corrector.Assumed.Position is not null)
                .ToDictionary(station => station.Name, station => station.Corrector.Assumed.Position!.Value),
            AssumeCleanNeighbour = calibration.AssumeCleanNeighbour,
            FirstDays = changes.FirstDays,
            WasDisturbed = changes.WasDisturbed,
            WasDisturbedInPassing = changes.WasDisturbedInPassing,
            HelperFolder = data.HelperDays,
        };

        List<string> failures = [];
        HashSet<string?> reports = [];
        foreach (Proposal proposal in new RollingCalibration(catalog, options, data.Calibration, log).Run())
        {
            StationSettings station = targets[proposal.Station];
            MapStore store = new(data, station.Name);
            try
            {
                Promoter promoter = new(store, station.MapPath, calibration, now, log);
                string? reasonToWait = ReasonToWait(station.Name, store.Read(), changes, date);
                Proposal offered = reasonToWait is null ? proposal : new Proposal(station.Name, reasonToWait) { Report = proposal.Report };
                bool wasDisturbed = proposal.Trial is { } trial && changes.WasDisturbed(station.Name, trial.Date);
                tell(station.Mount, promoter.Judge(offered, wasDisturbed));
                reports.Add(store.Read().LastRun?.Report);
            }
            catch (InputException e)
            {
                failures.Add(e.Message);
            }
        }

        names.RequireAMatch(calibration);
        if (failures.Count > 0)
        {
            throw new InputException(string.Join(Environment.NewLine, failures));
        }

        // A neighbourhood is named after a station, so a changed network leaves folders behind. Their helpers' days are safe by now.
        foreach (DirectoryInfo folder in new DirectoryInfo(data.Calibration).GetDirectories())
        {
            if (!reports.Contains(folder.Name) && Directory.Exists(Path.Combine(folder.FullName, "days")))
            {
                log.Delete(folder.FullName, "no station is calibrated in that neighbourhood any more");
            }
        }
    }

    /// <returns>Why this run must leave the station's maps as they are, or null.</returns>
    private static string? ReasonToWait(string station, MapHistory history, RoofChanges changes, JobDate date)
    {
        // The days that such a clock lets us see may show a roof that is no more.
        if (!date.IsConfirmed && history.Find(history.Live) is { } live && live.HeldOutDay > date.Today)
        {
            return $"the host's clock says {date.Today.Text()}, but the live map was tested on {live.HeldOutDay.Text()}, so it stays";
        }

        // A map from the days before would bring back the part that the watchdog has just taken out.
        return changes.IsUndecided(station) ? $"part of the sky has changed, so new maps wait {RoofChanges.Lasting.Days} days" : null;
    }
}
