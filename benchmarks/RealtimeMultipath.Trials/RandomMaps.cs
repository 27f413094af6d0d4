using System.Text;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Trials;

/// <summary>Map files by the hundred, written faster than the product would write them.</summary>
internal static class RandomMaps
{
    /// <summary>The folder that <c>TRIAL_MAPS</c> names, where maps stay from run to run; or else the trial's own.</summary>
    public static string Folder(string scratch) =>
        Directory.CreateDirectory(Environment.GetEnvironmentVariable("TRIAL_MAPS") is { Length: > 0 } kept ? kept : scratch).FullName;

    /// <summary>Maps of all ten bands over the whole sky, with random values. Those that are there already are kept.</summary>
    public static string[] Write(string scratch, int stations, double cellDegrees)
    {
        (SkyGrid grid, Random random) = (SkyGrid.Regular(cellDegrees, cellDegrees), new Random(1));
        static byte[][] Texts(int count, Func<int, string> text) =>
            [.. Enumerable.Range(0, count).Select(text).Select(Encoding.UTF8.GetBytes)];
        byte[][] azimuths = Texts(grid.Azimuth.Count, i => $"{grid.Azimuth.Centre(i)},");
        byte[][] elevations = Texts(grid.Elevation.Count, i => $"{grid.Elevation.Centre(i)},");
        byte[][] values = Texts(1 << 14, _ => string.Join(',', Bands.All.Select(_ => random.Next(-1200, 1200) / 100.0)) + "\n");
        string folder = Folder(scratch);
        string[] maps = [.. Enumerable.Range(0, stations).Select(station => Path.Combine(folder, $"F{station}-{cellDegrees}.map.csv"))];
        foreach ((int station, string path) in maps.Index().Where(map => !File.Exists(map.Item)))
        {
            using (FileStream file = File.Create($"{path}.part", 1 << 20))
            {
                Random choice = new(station);
                file.Write(Encoding.UTF8.GetBytes(
                    $"# rows: {grid.Cells}\nazimuth_deg,elevation_deg,{string.Join(',', Bands.All.Select(band => $"{band}_mm"))}\n"));
                for (int cell = 0; cell < grid.Cells; cell++)
                {
                    file.Write(azimuths[cell % azimuths.Length]);
                    file.Write(elevations[cell / azimuths.Length]);
                    file.Write(values[choice.Next(values.Length)]);
                }
            }

            File.Move($"{path}.part", path);
        }

        return maps;
    }
}
