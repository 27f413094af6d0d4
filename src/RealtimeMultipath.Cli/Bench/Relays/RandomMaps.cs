using System.Text;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Cli.Bench.Relays;

/// <summary>
/// Maps of all ten bands over the whole sky, with random values. They fit any station, and a lookup costs what it does in a real
/// map. They are put together from ready pieces of text, which is much faster than writing a map properly.
/// </summary>
internal static class RandomMaps
{
    /// <summary>A map of this grid takes 36 MB.</summary>
    public const double RealCellDegrees = 0.25;

    // More would only fill the disk.
    private const int SharedMaps = 4;
    private const int DistinctRows = 1 << 14;
    private const int LargestHundredthsMm = 1200;

    /// <summary>A map for each station. Many stations share a few files.</summary>
    public static string[] ForStations(string folder, int stations)
    {
        string[] maps = Write(folder, Math.Min(stations, SharedMaps), RealCellDegrees);
        return [.. Enumerable.Range(0, stations).Select(station => maps[station % maps.Length])];
    }

    /// <summary>Files that are there already are kept.</summary>
    public static string[] Write(string folder, int count, double cellDegrees)
    {
        var grid = SkyGrid.Regular(cellDegrees, cellDegrees);
        Random random = new(1);
        double AnyMillimetres(Band _) => random.Next(-LargestHundredthsMm, LargestHundredthsMm) / 100.0;
        byte[][] azimuths = Texts(grid.Azimuth.Count, i => $"{grid.Azimuth.Centre(i)},");
        byte[][] elevations = Texts(grid.Elevation.Count, i => $"{grid.Elevation.Centre(i)},");
        byte[][] values = Texts(DistinctRows, _ => string.Join(',', Bands.All.Select(AnyMillimetres)) + "\n");
        string head = $"# rows: {grid.Cells}\nazimuth_deg,elevation_deg,{string.Join(',', Bands.All.Select(band => $"{band}_mm"))}\n";
        string[] paths = [.. Enumerable.Range(0, count).Select(number => Path.Combine(folder, $"F{number}-{cellDegrees}.map.csv"))];
        foreach ((int number, string path) in paths.Index().Where(map => !File.Exists(map.Item)))
        {
            using (FileStream file = File.Create($"{path}.part", bufferSize: 1 << 20))
            {
                Random choice = new(number);
                file.Write(Encoding.UTF8.GetBytes(head));
                for (int cell = 0; cell < grid.Cells; cell++)
                {
                    file.Write(azimuths[cell % azimuths.Length]);
                    file.Write(elevations[cell / azimuths.Length]);
                    file.Write(values[choice.Next(values.Length)]);
                }

                // Otherwise the system would write it out later, in the middle of a measurement.
                file.Flush(flushToDisk: true);
            }

            File.Move($"{path}.part", path);
        }

        return paths;
    }

    private static byte[][] Texts(int count, Func<int, string> text) =>
        [.. Enumerable.Range(0, count).Select(text).Select(Encoding.UTF8.GetBytes)];
}
