using System.Globalization;

namespace RealtimeMultipath.Service.Storage;

/// <summary>Where things are in the data directory: see docs/data-directory.md.</summary>
internal sealed record DataFolder(string Root)
{
    public const string DayFormat = "yyyy-MM-dd";

    public string Recordings => Path.Combine(Root, "recordings", "v1");

    public string Downloads => Path.Combine(Root, "downloads", "v1");

    public string CompiledMaps => Path.Combine(Root, "compiled");

    public string Calibration => Path.Combine(Root, "calibration");

    public string Schedule => Path.Combine(Calibration, "schedule.json");

    /// <summary>Held while recordings are read for calibration, or compressed.</summary>
    public string JobLock => Path.Combine(Calibration, "job.lock");

    public string RecordingsOf(DateOnly day) => Path.Combine(Recordings, day.ToString(DayFormat, CultureInfo.InvariantCulture));

    public string MapsOf(string station) => Path.Combine(Root, "maps", station);

    public string JournalOf(string station) => Path.Combine(Root, "journal", $"{station}.jsonl");

    /// <summary>Oldest first.</summary>
    public (DateOnly Day, DirectoryInfo Folder)[] RecordedDays() =>
    [
        .. (Directory.Exists(Recordings) ? new DirectoryInfo(Recordings).GetDirectories() : [])
            .Select(folder => (
                DateOnly.TryParseExact(folder.Name, DayFormat, CultureInfo.InvariantCulture, default, out DateOnly day)
                    ? day
                    : default, folder))
            .Where(pair => pair.Item1 != default)
            .OrderBy(pair => pair.Item1),
    ];
}
