using System.Text.RegularExpressions;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Service.Downloads;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>The files of one run of calibration: recordings, the configured inputs, and downloads.</summary>
internal static class CalibrationInputs
{
    // Public neighbours' files come late, so the held-out day may lie a little back.
    private const int SpareDays = 3;

    /// <param name="loggedDays">Their recordings count too, however old they are.</param>
    public static string[] Gather(
        ServiceSettings settings, DateOnly today, TimeProvider time, RunLog log, IReadOnlySet<DateOnly>? loggedDays = null)
    {
        DataFolder data = new(settings.DataDirectory!);
        CalibrationSettings calibration = settings.Calibration!;
        int span = calibration.WindowDays + SpareDays;
        (DateOnly Day, DirectoryInfo Folder)[] recorded = Array.FindAll(data.RecordedDays(), one => one.Day <= today);
        DateOnly first = recorded.Length > 0 ? recorded[^1].Day.AddDays(-span) : DateOnly.MinValue;
        IEnumerable<string> recordings = recorded.Where(one => one.Day >= first || loggedDays?.Contains(one.Day) == true)
            .SelectMany(one => DataFolder.FilesIn(one.Folder))
            .Select(file => file.FullName);
        log.Warn(
            calibration.Inputs.Where(path => !Path.Exists(path)).Select(path => $"{path}: no such file or folder, so it is left out."));

        // What was written before the window cannot hold its days, and years of orbits would fill the memory. But a file that came
        // while the clock was behind only looks old, and its name tells that.
        Regex window = NamesOfDays(first, recorded.Length > 0 ? span + 1 : 0);
        bool MayCount(string path) =>
            DateOnly.FromDateTime(File.GetLastWriteTimeUtc(path)) >= first || window.IsMatch(path) || InputFiles.HoldsAntennas(path);
        string[] inputs = [.. calibration.Inputs.Where(Path.Exists).SelectMany(InputFiles.In).Where(MayCount)];
        DailyAddress[] addresses = InputDownloads.Addresses(settings);
        DateOnly last = today;
        if (recorded.Length > 0)
        {
            last = recorded[^1].Day;
        }
        else if (addresses.Length > 0)
        {
            last = LastDayIn(inputs, settings, today);
        }

        DateOnly[] days = [.. Enumerable.Range(-span, span + 1).Select(last.AddDays)];
        DateOnly[] kept = [.. days, .. InputDownloads.OrbitDays(settings, time.GetUtcNow())];
        foreach (string deleted in InputException.Guard(data.Downloads, () => DownloadCache.Keep(data.Downloads, addresses, kept)))
        {
            log.ReportDeleted(deleted, "this run does not use it");
        }

        return [.. recordings, .. inputs, .. addresses.Length > 0 ? InputDownloads.Fetch(settings, days, today, time, log) : []];
    }

    // As loggers and archives write a date: 2024-05-06, RINEX 3's 2024127, RINEX 2's 1270.24o, and SP3's week and day, 23131.sp3.
    private static Regex NamesOfDays(DateOnly first, int count)
    {
        static string[] PatternsOf(DateOnly day) =>
        [
            FormattableString.Invariant($@"{day:yyyy}\D?{day:MM}\D?{day:dd}"),
            FormattableString.Invariant($@"{day:yyyy}\D?{day.DayOfYear:000}"),
            FormattableString.Invariant($@"{day.DayOfYear:000}\w{{1,3}}\.{day:yy}"),
            FormattableString.Invariant($@"{GpsTime.FromCalendar(day.ToDateTime(default)).Week}{day.DayOfWeek:D}\D"),
        ];
        return new Regex(string.Join('|', Enumerable.Range(0, count).Select(first.AddDays).SelectMany(PatternsOf)));
    }

    // The stations' own data may be files of any age. The run itself tells what is wrong with them.
    private static DateOnly LastDayIn(string[] inputs, ServiceSettings settings, DateOnly today)
    {
        Catalog catalog = new(inputs, null, RunLog.Silent);
        InputNames.Join(catalog, settings.Stations, [], RunLog.Silent);
        return settings.Stations.Where(station => station.Calibrate).SelectMany(station => catalog.DaysOf(station.Name))
            .Where(day => day <= today).DefaultIfEmpty(today).Max();
    }
}
