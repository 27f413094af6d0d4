using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Rolling;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>One run of calibration and promotion on a configuration's data directory. A running service notices the result.</summary>
public static class CalibrationJob
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    // A parked van is gone by then. A new mast stays, and has given a day to map it from and one to test on.
    private static readonly TimeSpan LastingChange = TimeSpan.FromDays(3);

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
        using IDisposable turn = FileLock.Take(data.JobLock, MaxWait)
            ?? throw new InputException($"Another calibration is running on {root}. Wait for it to end.");
        DateTimeOffset now = time.GetUtcNow();
        var today = DateOnly.FromDateTime(GpsTime.FromUtc(now).Calendar);
        Dictionary<string, StationSettings> targets =
            settings.Stations.Where(station => station.Calibrate).ToDictionary(station => station.Name);
        var journals = settings.Stations.ToDictionary(station => station.Name, station => new MapJournal(root, station.Mount).Read());
        var disturbed = journals.ToDictionary(pair => pair.Key, pair => MapJournal.DisturbedDays(pair.Value, now));
        var changes = journals.ToDictionary(pair => pair.Key, pair => MapJournal.PartlyOutSince(pair.Value));
        Catalog catalog = new(CalibrationInputs.Gather(settings, today, time, log), null, log);
        if (calibration.CoordinatesPath is { } path && catalog.AddCoordinates(path) is [_, ..] lacking)
        {
            log.Warn($"{path} has no coordinates for {string.Join(", ", lacking)}, so they are found from the data.");
        }

        RollingOptions options = new()
        {
            Targets = [.. targets.Keys],
            Helpers = [.. settings.Stations.Where(station => station.Role == StationRole.Helper).Select(station => station.Name)],
            WindowDays = calibration.WindowDays,
            Today = today,
            RoughPositions = settings.Stations.Where(station => station.Corrector.Assumed.Position is not null)
                .ToDictionary(station => station.Name, station => station.Corrector.Assumed.Position!.Value),
            AssumeCleanNeighbour = calibration.AssumeCleanNeighbour,
            FirstDays = changes.Where(change => now - change.Value >= LastingChange)
                .ToDictionary(change => change.Key, change => DateOnly.FromDateTime(change.Value!.Value.UtcDateTime).AddDays(1)),
            WasDisturbed = (station, day) => disturbed.GetValueOrDefault(station)?.Contains(day) == true,
        };

        List<string> failures = [];
        HashSet<string?> reports = [];
        foreach (Proposal proposal in new RollingCalibration(catalog, options, data.Calibration, log).Run())
        {
            StationSettings station = targets[proposal.Station];
            MapStore store = new(data, station.Name);
            try
            {
                Promoter promoter = new(store, station.MapPath, calibration, now, message => log.Warn(message));

                // A map from the days before would bring back the part that the watchdog has just taken out.
                Proposal offered = now - changes[station.Name] < LastingChange
                    ? new Proposal(station.Name, $"part of the sky has changed, so new maps wait {LastingChange.Days} days")
                    {
                        Report = proposal.Report,
                    }
                    : proposal;
                tell(station.Mount,
                    promoter.Judge(offered, proposal.Trial is { } trial && options.WasDisturbed(station.Name, trial.Date)));
                reports.Add(store.Read().LastRun?.Report);
            }
            catch (InputException e)
            {
                failures.Add(e.Message);
            }
        }

        if (failures.Count > 0)
        {
            throw new InputException(string.Join(Environment.NewLine, failures));
        }

        // A neighbourhood is named after a station, so a changed network leaves folders behind.
        foreach (DirectoryInfo folder in new DirectoryInfo(data.Calibration).GetDirectories())
        {
            if (!reports.Contains(folder.Name) && Directory.Exists(Path.Combine(folder.FullName, "days")))
            {
                folder.Delete(recursive: true);
            }
        }
    }
}
