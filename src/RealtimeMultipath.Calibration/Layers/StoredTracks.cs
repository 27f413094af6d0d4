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

    /// <param name="isWanted">Is given a day's date as text.</param>
    public static void KeepOnly(string folder, Func<string, bool> isWanted)
    {
        foreach (string path in FilesIn(folder, "*").Where(path => !isWanted(Path.GetFileName(path).Split('.')[0])))
        {
            File.Delete(path);
        }
    }

    /// <summary>Takes a day's tracks along when the stored day is copied to another calibration's folder.</summary>
    public static void Copy(DateOnly date, string fromDayFile, string toDayFile)
    {
        foreach (string path in FilesIn(HomeOf(fromDayFile), date.Text()))
        {
            string tracks = Directory.CreateDirectory(Path.Combine(HomeOf(toDayFile), FolderName)).FullName;
            AtomicFile.Write(Path.Combine(tracks, Path.GetFileName(path)), file => file.Write(File.ReadAllBytes(path)));
        }
    }

    /// <summary>Null unless they are stored, and no older than the day that was solved from the same observations.</summary>
    public MapLayers? FindCurrent(string station, DateOnly date)
    {
        string path = PathIn(folder, station, date);
        string day = Path.Combine(folder, "days", $"{date.Text()}.day");
        return File.Exists(day) && File.GetLastWriteTimeUtc(path) >= File.GetLastWriteTimeUtc(day) ? Read(path) : null;
    }

    /// <summary>For a day whose observations are not in the input: those beside its stored day, or else this folder's.</summary>
    public MapLayers? FindAny(string station, DateOnly date)
    {
        string home = catalog.StoredDays.GetValueOrDefault(date) is { } day ? HomeOf(day) : folder;
        return Read(PathIn(home, station, date)) ?? Read(PathIn(folder, station, date));
    }

    public void Save(string station, DateOnly date, MapLayers layers)
    {
        string path = PathIn(folder, station, date);
        string tracks = InputException.Guard(path, () => Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName);
        AtomicFile.ClearLeftovers(tracks, name: Path.GetFileName(path));
        MapFile.Save(MultipathMap.WithoutPhase(new MapHeader { Station = station, Layers = layers }), path);
    }

    private static string HomeOf(string dayFile) => Path.GetFullPath(Path.Combine(dayFile, "..", ".."));

    private static string[] FilesIn(string folder, string day) =>
        Path.Combine(folder, FolderName) is var tracks && Directory.Exists(tracks) ? Directory.GetFiles(tracks, $"{day}.*.tracks") : [];

    private static string PathIn(string folder, string station, DateOnly date) =>
        Path.Combine(folder, FolderName, $"{date.Text()}.{station}.tracks");

    private MapLayers? Read(string path)
    {
        try
        {
            return File.Exists(path) ? MapFile.Read(path).Header.Layers : null;
        }
        catch (InputException e)
        {
            log.Warn(e.Message);
            return null;
        }
    }
}
