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

    /// <summary>The same maps in format 2, with code and trust layers, so that a clean mount has those to look up too.</summary>
    public static string[] WriteLayered(string scratch, int stations, double cellDegrees)
    {
        const int StepDegrees = 5;
        Random random = new(1);
        SkyField Field(float least, float most) => new(
            StepDegrees,
            [.. Enumerable.Range(0, 360 / StepDegrees * (90 / StepDegrees)).Select(_ => float.Lerp(least, most, random.NextSingle()))]);

        // The attributes cover the usual modulations. A layer serves all signals of its modulation.
        SignalName[] signals =
        [
            .. from system in Enum.GetValues<GnssSystem>()
               where Bands.PairOf(system) is not null
               from band in "125678".Select(digit => Bands.FromRinexDigit(system, digit)).OfType<Band>().Distinct()
               from attribute in "CPXI"
               select new SignalName(system, band, attribute),
        ];
        MapLayers layers = new(
            [],
            [.. signals.Select(signal => new CodeLayer(signal, Field(-0.2f, 0.2f)))],
            [.. Bands.All.Select(band => new TrustLayer(band, Field(1, 4), OnTrackShare: 0.5f))]);
        return Array.ConvertAll(Write(scratch, stations, cellDegrees), plain =>
        {
            string path = Path.ChangeExtension(plain, null);
            if (!File.Exists(path))
            {
                MultipathMap phases = MapFile.Read(plain);
                MapHeader header = phases.Header with { Layers = layers };
                File.WriteAllBytes(path, PackedMap.Write(MultipathMap.Sample(header, phases.Grid, phases.Bands, phases.MillimetresAt)));
            }

            return path;
        });
    }
}
