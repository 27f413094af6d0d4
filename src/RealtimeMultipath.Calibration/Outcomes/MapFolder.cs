using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Outcomes;

/// <summary>The maps in calibration's folder: NAME.map with every layer, and NAME.map.csv with the phase grid alone.</summary>
internal static class MapFolder
{
    // Files that were written or copied together differ in time by less.
    private static readonly TimeSpan Together = TimeSpan.FromMinutes(1);

    public static string FileNameOf(string station) => $"{station}.map";

    public static string CsvNameOf(string station) => $"{station}.map.csv";

    /// <summary>Each file is written whole or not at all, since a running service may be reading the folder.</summary>
    /// <param name="map">Null if the station has none.</param>
    /// <param name="warn">Told of an earlier run's file that this run does not replace. It stays, since it may be in use.</param>
    /// <exception cref="InputException">A file cannot be written.</exception>
    public static void Save(string folder, string station, MultipathMap? map, Action<string> warn)
    {
        string csv = Path.Combine(folder, CsvNameOf(station));
        string whole = Path.Combine(folder, FileNameOf(station));
        if (map is { Bands.Count: > 0 })
        {
            AtomicFile.ClearLeftovers(folder, name: CsvNameOf(station));
            AtomicFile.WriteText(csv, text => MapFile.Write(map, text));
        }
        else if (File.Exists(csv))
        {
            warn($"{CsvNameOf(station)} is from an earlier run. This one made no {(map is null ? "map" : "phase map")} for {station}.");
        }

        if (map is not null)
        {
            AtomicFile.ClearLeftovers(folder, name: FileNameOf(station));
            MapFile.Save(map, whole);
        }
        else if (File.Exists(whole))
        {
            warn($"{FileNameOf(station)} is from an earlier run. This one made no map for {station}.");
        }
    }

    /// <summary>The path of NAME.map, or else of NAME.map.csv. Null if the folder has neither.</summary>
    /// <param name="warn">Told if the CSV file is passed over though it is newer, as after an edit.</param>
    public static string? Find(string folder, string station, Action<string>? warn = null)
    {
        string csv = Path.Combine(folder, CsvNameOf(station));
        string whole = Path.Combine(folder, FileNameOf(station));
        if (!File.Exists(whole))
        {
            return File.Exists(csv) ? csv : null;
        }

        if (File.Exists(csv) && File.GetLastWriteTimeUtc(csv) - File.GetLastWriteTimeUtc(whole) > Together)
        {
            warn?.Invoke($"{whole} is used, though {CsvNameOf(station)} is newer. To use that, give a folder that holds it alone.");
        }

        return whole;
    }
}
