using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>
/// A stored day holds no code, so each day's differences to a helper are kept too: in the folder <c>tracks</c> beside <c>days</c>, as
/// a map of format 2 without a phase grid. They then outlast the helper and its observations.
/// </summary>
internal sealed class StoredTracks(Catalog catalog, string folder, RunLog log)
{
    private const string FolderName = "tracks";

    /// <summary>The tracks that belong to a stored day.</summary>
    public static string[] Beside(string dayFile, DateOnly date) => FilesIn(HomeOf(dayFile), date.Text());

    /// <summary>Those of every day. Each name begins with the date and a dot.</summary>
    public static string[] AllIn(string folder) => FilesIn(folder, "*");

    /// <summary>Takes a day's tracks along when the stored day is copied to another folder. Damaged ones stay behind.</summary>
    public static void Copy(DateOnly date, string fromDayFile, string toDayFile, RunLog log)
    {
        foreach (string path in Beside(fromDayFile, date))
        {
            string tracks = Directory.CreateDirectory(Path.Combine(HomeOf(toDayFile), FolderName)).FullName;
            string target = Path.Combine(tracks, Path.GetFileName(path));
            byte[] content = File.ReadAllBytes(path);
            bool isThere = File.Exists(target) && File.ReadAllBytes(target).AsSpan().SequenceEqual(content);
            if (!isThere && Read(path, log) is not null)
            {
                AtomicFile.ClearLeftovers(tracks);
                AtomicFile.Write(target, file => file.Write(content));
            }
        }
    }

    /// <summary>Null unless they are stored, and no older than the day that was solved from the same observations.</summary>
    public MapLayers? FindCurrent(string station, DateOnly date)
    {
        string path = PathIn(folder, station, date);
        string day = Path.Combine(folder, "days", $"{date.Text()}.day");
        DateTime written = File.GetLastWriteTimeUtc(path);

        // A file that was written while the clock ran ahead would seem newer than any stored day, so a date in the future does not count.
        bool isCurrent = File.Exists(day) && written >= File.GetLastWriteTimeUtc(day) && written <= DateTime.UtcNow.AddMinutes(1);
        return isCurrent ? Read(path, log) : null;
    }

    /// <summary>For a day whose observations are not in the input: those beside its stored day, or else this folder's.</summary>
    public MapLayers? FindAny(string station, DateOnly date)
    {
        string home = catalog.StoredDays.GetValueOrDefault(date) is { } day ? HomeOf(day) : folder;
        return Read(PathIn(home, station, date), log) ?? Read(PathIn(folder, station, date), log);
    }

    public void Save(string station, DateOnly date, MapLayers layers)
    {
        string path = PathIn(folder, station, date);
        string tracks = InputException.Guard(path, () => Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName);
        AtomicFile.ClearLeftovers(tracks, name: Path.GetFileName(path));
        MapFile.Save(MultipathMap.WithoutPhase(new MapHeader { Station = station, Layers = layers }), path);
    }

    private static string HomeOf(string dayFile) => Path.GetFullPath(Path.Combine(dayFile, "..", ".."));

    private static string[] FilesIn(string folder, string day)
    {
        string tracks = Path.Combine(folder, FolderName);
        return Directory.Exists(tracks) ? Directory.GetFiles(tracks, $"{day}.*.tracks") : [];
    }

    private static string PathIn(string folder, string station, DateOnly date) =>
        Path.Combine(folder, FolderName, $"{date.Text()}.{station}.tracks");

    private static MapLayers? Read(string path, RunLog log)
    {
        try
        {
            return File.Exists(path) ? MapFile.Read(path).Header.Layers : null;
        }
        catch (InputException e) when (!MemoryShortage.Caused(e))
        {
            log.Warn(e.Message);
            return null;
        }
    }
}
