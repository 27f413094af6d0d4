using System.Globalization;

namespace RealtimeMultipath.Service.Common;

/// <summary>Where things are in the data directory: see docs/data-directory.md.</summary>
internal sealed record DataFolder(string Root)
{
    private const string DayFormat = "yyyy-MM-dd";

    public string Recordings => Path.Combine(Root, "recordings", "v1");

    public string Downloads => Path.Combine(Root, "downloads", "v1");

    public string CompiledMaps => Path.Combine(Root, "compiled");

    /// <summary>Stored days that had a helper. Unlike those in <see cref="Calibration"/>, they cannot be made again.</summary>
    public string HelperDays => Path.Combine(Root, "helpers");

    public string Journals => Path.Combine(Root, "journal");

    /// <summary>Exists while the service runs, and after a crash.</summary>
    public string SignOfLife => Path.Combine(Journals, "running.json");

    public string Calibration => Path.Combine(Root, "calibration");

    public string Schedule => Path.Combine(Calibration, "schedule.json");

    /// <summary>Held while recordings are read for calibration, or compressed.</summary>
    public string JobLock => Path.Combine(Calibration, "job.lock");

    public static string NameOf(DateOnly day) => day.ToString(DayFormat, CultureInfo.InvariantCulture);

    /// <summary>A day's recordings, without those that are empty or being compressed.</summary>
    public static FileInfo[] FilesIn(DirectoryInfo day) =>
        Array.FindAll(day.GetFiles(), file => file.Extension != ".tmp" && file.Length > 0 && !File.Exists(file.FullName + ".gz"));

    public string RecordingsOf(DateOnly day) => Path.Combine(Recordings, NameOf(day));

    public string MapsOf(string station) => Path.Combine(Root, "maps", station);

    /// <summary>Copies of the configured maps that have been live.</summary>
    public string ConfiguredMapsOf(string station) => Path.Combine(MapsOf(station), "configured");

    public string JournalOf(string station) => Path.Combine(Journals, $"{station}.jsonl");

    public string PhaseCountsOf(string station) => Path.Combine(Journals, "counts", $"{station}.jsonl");

    public string QualityOf(string station, DateOnly day) => Path.Combine(Root, "quality", station, $"{NameOf(day)}.json");

    /// <summary>Notes which recordings each of a station's quality reports was made from.</summary>
    public string QualityInputsOf(string station) => Path.Combine(Calibration, "quality.v1", $"{station}.txt");

    public string QualityPageOf(string station) => Path.Combine(Root, "quality", station, "latest.html");

    /// <summary>Oldest first.</summary>
    public (DateOnly Day, string Path)[] QualityDays(string station) => Path.Combine(Root, "quality", station) is var folder
        && Directory.Exists(folder) ? Dated(Directory.GetFiles(folder, "*.json"), Path.GetFileNameWithoutExtension) : [];

    /// <summary>Oldest first.</summary>
    public (DateOnly Day, DirectoryInfo Folder)[] RecordedDays() =>
        Directory.Exists(Recordings) ? Dated(new DirectoryInfo(Recordings).GetDirectories(), folder => folder.Name) : [];

    private static (DateOnly, T)[] Dated<T>(T[] entries, Func<T, string?> nameOf) =>
    [
        .. entries.Select(entry => (Day: DayOf(nameOf(entry)), entry)).Where(pair => pair.Day != default).OrderBy(pair => pair.Day),
    ];

    private static DateOnly DayOf(string? name) =>
        DateOnly.TryParseExact(name, DayFormat, CultureInfo.InvariantCulture, default, out DateOnly day) ? day : default;
}
