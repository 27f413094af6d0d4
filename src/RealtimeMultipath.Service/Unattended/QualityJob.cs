using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Quality;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Service.Unattended;

/// <summary>Keeps a quality report of each recorded day of each base, and a page of its latest: see docs/quality.md.</summary>
public static class QualityJob
{
    // A year, and enough to compare a season with the one before.
    private const int KeepDays = 400;

    // Compression holds the lock for one file at a time.
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(10);

    /// <summary>Whatever fails is only a warning, since calibration must still run. Without calibration it does nothing.</summary>
    public static void Run(ServiceSettings settings, TimeProvider time, RunLog log)
    {
        if (settings is { Calibration: not null, DataDirectory: { } root })
        {
            var today = DateOnly.FromDateTime(GpsTime.FromUtc(time.GetUtcNow()).Calendar);
            IEnumerable<string> names = settings.Stations.Where(station => station.IsServed).Select(station => station.Name);
            Attempt("quality", log, () => Run(new DataFolder(root), names, today, log));
        }
    }

    private static void Run(DataFolder data, IEnumerable<string> stations, DateOnly today, RunLog log)
    {
        using IDisposable turn = FileLock.Take(data.JobLock, MaxWait) ?? throw new InputException("another job holds the recordings.");
        (DateOnly Day, FileInfo[] Files)[] days =
        [
            .. data.RecordedDays().Where(recorded => recorded.Day <= today).Reverse()
                .Select(recorded => (recorded.Day, DataFolder.FilesIn(recorded.Folder))),
        ];

        // Counted from the recordings, so that a wrong clock cannot age the reports.
        DateOnly oldest = days.Length > 0 ? days[0].Day.AddDays(1 - KeepDays) : DateOnly.MinValue;
        foreach (string station in stations)
        {
            foreach ((DateOnly day, FileInfo[] files) in days.Where(recorded => recorded.Day >= oldest))
            {
                Attempt($"quality of {station} on {DataFolder.NameOf(day)}", log, () => Update(data, station, day, files, log));
            }

            Attempt($"quality of {station}", log, () =>
                data.QualityDays(station).Where(one => one.Day < oldest).ToList().ForEach(one => File.Delete(one.Path)));
        }
    }

    private static void Update(DataFolder data, string station, DateOnly day, FileInfo[] files, RunLog log)
    {
        // What is no station's recording holds the day's orbits.
        ILookup<string?, FileInfo> owners = files.ToLookup(file => SegmentName.Parse(file.Name)?.Station);
        FileInfo[] inputs = [.. owners[station], .. owners[null]];
        (string path, string page) = (data.QualityOf(station, day), data.QualityPageOf(station));
        bool isLatest = data.QualityDays(station).All(other => other.Day <= day);
        DateTime changed = inputs.Select(file => file.LastWriteTimeUtc).DefaultIfEmpty().Max();
        if (!owners.Contains(station) || (File.GetLastWriteTimeUtc(path) >= changed && (!isLatest || File.Exists(page))))
        {
            return;
        }

        // Its warnings belong to the report. In the service's log they would come again each day.
        RunLog quiet = new(_ => { }, _ => { });
        var report = QualityReport.Of(new Catalog(inputs.Select(file => file.FullName), null, quiet), day, quiet);
        if (report.Stations.Count == 0)
        {
            log.Warn(isLatest ? quiet.Warnings : []);
            return;
        }

        if (isLatest)
        {
            report.WritePage(page);
        }

        // Dated as its input was before the reading, so that what has come in since counts as growth.
        report.WriteJson(path);
        File.SetLastWriteTimeUtc(path, changed);
    }

    private static void Attempt(string what, RunLog log, Action work)
    {
        try
        {
            work();
        }
        catch (Exception e)
        {
            log.Warn($"{what}: left as it was, and tried again at the next run: {e.Message}");
        }
    }
}
