using System.Security.Cryptography;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>A map that was a station's live one.</summary>
/// <param name="Sha256">Of its file, in lower-case hex.</param>
/// <param name="RecordedPath">Where the service had it. The file may since have been replaced, moved or deleted.</param>
/// <param name="Number">Null for a configured map.</param>
/// <param name="IsWithheld">The watchdog had all of it out, so it should not be applied to that time.</param>
/// <param name="Withdrawn">The part of the sky that the watchdog had out.</param>
internal sealed record LiveMap(string Sha256, string RecordedPath, int? Number, bool IsWithheld, SkyPart Withdrawn);

/// <summary>
/// Tells from a data directory which of a station's maps was live at any time. A map stays live while the source is silent or the
/// service is stopped, since nobody has chosen another.
/// </summary>
internal sealed class MapTimeline
{
    private readonly DataFolder _data;
    private readonly string _station;
    private readonly List<GpsTime> _starts = [];
    private readonly List<LiveMap?> _maps = [];

    private MapTimeline(DataFolder data, string station, JournalEntry[] entries)
    {
        _data = data;
        _station = station;
        Entries = entries;
        LiveMap? live = null;
        foreach (JournalEntry entry in entries)
        {
            live = After(entry, live);
            Add(GpsTime.FromUtc(entry.Time), live);
        }
    }

    /// <summary>The station's journal, with times that follow its stream and never fall. Empty if it has none.</summary>
    public IReadOnlyList<JournalEntry> Entries { get; }

    public static bool IsDataDirectory(string folder) => Directory.Exists(new DataFolder(folder).Journals);

    /// <summary>The stations that have a journal, in upper case.</summary>
    public static string[] StationsIn(string dataDirectory)
    {
        string[] journals = IsDataDirectory(dataDirectory) ? Directory.GetFiles(new DataFolder(dataDirectory).Journals, "*.jsonl") : [];
        return [.. journals.Select(path => Path.GetFileNameWithoutExtension(path)).Order(StringComparer.Ordinal)];
    }

    /// <param name="station">Its mount, in any case.</param>
    /// <param name="now">An entry from days after this was written under a wrong clock, and is dated by its neighbours.</param>
    /// <param name="warn">Told of lines that cannot be read.</param>
    /// <exception cref="InputException">The journal is there, and cannot be read.</exception>
    public static MapTimeline Read(string dataDirectory, string station, DateTimeOffset now, Action<string>? warn = null)
    {
        IReadOnlyList<JournalEntry> entries = new MapJournal(dataDirectory, station).ReadIgnoringCase(warn);
        return new MapTimeline(new DataFolder(dataDirectory), SegmentName.StationOf(station), JournalTimes.Repair(entries, now));
    }

    /// <returns>Null if the station had no map, and before its journal begins.</returns>
    public LiveMap? At(GpsTime time)
    {
        int found = _starts.BinarySearch(time);
        int place = found >= 0 ? found : ~found - 1;
        return place >= 0 ? _maps[place] : null;
    }

    /// <summary>Looks for a file that has the map's very content. It reads each candidate whole, so keep the answer.</summary>
    /// <returns>Null if the map has been deleted or overwritten, and no copy is left.</returns>
    public string? FindFile(LiveMap map)
    {
        string?[] candidates =
        [
            map.Number is { } number ? new MapStore(_data, _station).PathOf(number) : null,
            new ConfiguredCopies(_data, _station).Find(map.Sha256),
            map.RecordedPath,
        ];
        return candidates.FirstOrDefault(path => HasContent(path, map.Sha256));
    }

    private static LiveMap? After(JournalEntry entry, LiveMap? before)
    {
        if (entry.State == MapState.None)
        {
            return null;
        }

        // The service has stopped, or is still loading the map after a start.
        if (entry.Sha256 is null)
        {
            return before;
        }

        // An entry about another obstacle, such as a missing position, does not lift the watchdog's verdict.
        bool staysWithheld = entry.State == MapState.NotApplied && before is { IsWithheld: true } && before.Sha256 == entry.Sha256;
        bool isWithheld = entry.State == MapState.Withheld || staysWithheld;
        return new LiveMap(entry.Sha256, entry.Map ?? "", entry.Number, isWithheld, SkyPart.Of(entry.ChangedSky ?? []));
    }

    private static bool HasContent(string? path, string sha256)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        try
        {
            using FileStream file = MapSource.Open(path);
            return file.Length > 0 && Convert.ToHexStringLower(SHA256.HashData(file)) == sha256;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            return false;
        }
    }

    // Of several entries with one time, the last holds.
    private void Add(GpsTime start, LiveMap? map)
    {
        if (_starts.Count > 0 && _starts[^1] == start)
        {
            _maps[^1] = map;
            return;
        }

        _starts.Add(start);
        _maps.Add(map);
    }
}
