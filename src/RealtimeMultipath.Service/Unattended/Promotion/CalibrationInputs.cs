using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Service.Downloads;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>The files of one run of calibration: recordings, the configured inputs, and downloads.</summary>
internal static class CalibrationInputs
{
    // Public neighbours' files come late, so the held-out day may lie a little back.
    private const int SpareDays = 3;

    public static string[] Gather(ServiceSettings settings, DateOnly today, TimeProvider time, RunLog log)
    {
        (DataFolder data, CalibrationSettings calibration) = (new DataFolder(settings.DataDirectory!), settings.Calibration!);
        int span = calibration.WindowDays + SpareDays;
        (DateOnly Day, DirectoryInfo Folder)[] recorded = Array.FindAll(data.RecordedDays(), one => one.Day <= today);
        DateOnly first = recorded.Length > 0 ? recorded[^1].Day.AddDays(-span) : DateOnly.MinValue;
        IEnumerable<string> recordings =
            recorded.Where(one => one.Day >= first).SelectMany(one => DataFolder.FilesIn(one.Folder)).Select(file => file.FullName);
        log.Warn(
            calibration.Inputs.Where(path => !Path.Exists(path)).Select(path => $"{path}: no such file or folder, so it is left out."));

        // What was written before the window cannot hold its days, and years of orbits would fill the memory.
        string[] inputs =
        [
            .. calibration.Inputs.Where(Path.Exists).SelectMany(InputFiles.In)
                .Where(path => DateOnly.FromDateTime(File.GetLastWriteTimeUtc(path)) >= first || InputFiles.HoldsAntennas(path)),
        ];
        DailyAddress[] addresses = InputDownloads.Addresses(settings);
        DateOnly last = recorded.Length > 0 ? recorded[^1].Day : addresses.Length > 0 ? LastDayIn(inputs, settings, today) : today;
        DateOnly[] days = [.. Enumerable.Range(-span, span + 1).Select(last.AddDays)];
        DateOnly[] kept = [.. days, .. InputDownloads.OrbitDays(settings, time.GetUtcNow())];
        InputException.Guard(data.Downloads, () => DownloadCache.Keep(data.Downloads, addresses, kept));
        return [.. recordings, .. inputs, .. addresses.Length > 0 ? InputDownloads.Fetch(settings, days, today, time, log) : []];
    }

    // The stations' own data may be files of any age. The run itself tells what is wrong with them.
    private static DateOnly LastDayIn(string[] inputs, ServiceSettings settings, DateOnly today)
    {
        Catalog catalog = new(inputs, null, new RunLog(_ => { }, _ => { }));
        return settings.Stations.Where(station => station.Calibrate).SelectMany(station => catalog.DaysOf(station.Name))
            .Where(day => day <= today).DefaultIfEmpty(today).Max();
    }
}
