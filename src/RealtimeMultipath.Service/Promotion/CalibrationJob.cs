using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Storage;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>One run of calibration and promotion on a configuration's data directory. A running service notices the result.</summary>
public static class CalibrationJob
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <param name="tell">Gets each station's mount and its outcome in words.</param>
    /// <exception cref="InputException">Calibration is off, is running already, or cannot write.</exception>
    public static void Run(ServiceSettings settings, TimeProvider time, RunLog log, Action<string, string> tell)
    {
        if (settings is not { Calibration: { } calibration, DataDirectory: { } root })
        {
            throw new InputException($"{settings.Origin?.Path}: calibration is off. Add \"Calibration\": {{}} to turn it on.");
        }

        DataFolder data = new(root);
        using IDisposable turn = FileLock.Take(data.JobLock, Patience)
            ?? throw new InputException($"Another calibration is running on {root}. Wait for it to end.");
        DateTimeOffset now = time.GetUtcNow();
        var today = DateOnly.FromDateTime(GpsTime.FromUtc(now).Calendar);
        Dictionary<string, StationSettings> targets =
            settings.Stations.Where(station => station.Calibrate).ToDictionary(station => station.Name);
        Dictionary<string, HashSet<DateOnly>> disturbed = settings.Stations.ToDictionary(
            station => station.Name, station => MapJournal.DisturbedDays(new MapJournal(root, station.Mount).Read(), now));
        Catalog catalog = new(Files(data, calibration, today, log), null, log);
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
                tell(station.Mount,
                    promoter.Judge(proposal, proposal.Trial is { } trial && options.WasDisturbed(station.Name, trial.Date)));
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

    private static IEnumerable<string> Files(DataFolder data, CalibrationSettings calibration, DateOnly today, RunLog log)
    {
        // Public neighbours' files come late, so the held-out day may lie a little back.
        const int SpareDays = 3;
        (DateOnly Day, DirectoryInfo Folder)[] days = Array.FindAll(data.RecordedDays(), recorded => recorded.Day <= today);
        DateOnly first = days.Length > 0 ? days[^1].Day.AddDays(-calibration.WindowDays - SpareDays) : DateOnly.MinValue;
        IEnumerable<string> recordings = days.Where(recorded => recorded.Day >= first)
            .SelectMany(recorded => recorded.Folder.GetFiles())
            .Where(file => file.Extension != ".tmp" && file.Length > 0 && !File.Exists(file.FullName + ".gz"))
            .Select(file => file.FullName);
        log.Warn(
            calibration.Inputs.Where(path => !Path.Exists(path)).Select(path => $"{path}: no such file or folder, so it is left out."));

        // What was written before the window cannot hold its days, and years of orbits would fill the memory.
        return recordings.Concat(calibration.Inputs.Where(Path.Exists).SelectMany(InputFiles.In)
            .Where(path => DateOnly.FromDateTime(File.GetLastWriteTimeUtc(path)) >= first || InputFiles.HoldsAntennas(path)));
    }
}
