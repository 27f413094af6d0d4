using System.Globalization;
using System.Text;

namespace RealtimeMultipath.Maps;

/// <summary>The map file, format 1: see docs/map-format.md.</summary>
public static class MapFile
{
    internal const int FormatVersion = 1;

    internal static readonly FileLimit Limit = new("a map", 512);

    /// <param name="warn">Told about things that are allowed but probably not meant.</param>
    /// <param name="mustBeWhole">Refuse a file that looks cut short, which otherwise earns a warning.</param>
    /// <exception cref="InputException">The file is unreadable or no valid map.</exception>
    public static MultipathMap Read(string path, Action<string>? warn = null, bool mustBeWhole = false) =>
        InputException.Guard(path, () => new MapSource(path, true, MapValues.OnHeap).Read(warn).Accept(path, warn, mustBeWhole));

    /// <exception cref="InputException">The file is unreadable, or too large for a map.</exception>
    public static byte[] ContentOf(string path) => Limit.Read(path);

    public static MultipathMap Parse(ReadOnlySpan<byte> content, string name, Action<string>? warn = null, bool mustBeWhole = false) =>
        new MapSource(name, true, MapValues.OnHeap).Parse(content, warn).Accept(name, warn, mustBeWhole);

    public static void Write(MultipathMap map, TextWriter output)
    {
        MapHeader header = map.Header;
        KeyValuePair<string, string?>[] keys =
        [
            new("rtmultipath-map", $"{FormatVersion}"),
            new("station", header.Station),
            new("position_ecef_m", header.Position?.ToString()),
            new("stated_position_ecef_m", header.StatedPosition?.ToString()),
            new("antenna", header.Antenna),
            new("grid_deg", $"{Degrees(map.Grid.Azimuth.StepDegrees)} {Degrees(map.Grid.Elevation.StepDegrees)}"),
            new("lookup", header.Lookup == MapLookup.Cell ? "cell" : "bilinear"),
            new("rows", $"{map.CountCells()}"),
            .. header.Notes.Select(note => new KeyValuePair<string, string?>(note.Key, note.Value)),
            .. (header.Pattern is null ? [] : SignalPatternText.Write(header.Pattern))
                .Select(line => new KeyValuePair<string, string?>(SignalPatternText.Key, line)),
        ];
        foreach ((string key, string? value) in keys.Where(pair => pair.Value is not null))
        {
            output.Write(CsvLine.Guard($"# {key}: {value}".ReplaceLineEndings(" ")) + "\n");
        }

        IEnumerable<string> sigmas = map.HasSigmas ? map.Bands.Select(band => $",{band}_sigma_mm") : [];
        output.Write($"azimuth_deg,elevation_deg{string.Concat(map.Bands.Select(band => $",{band}_mm").Concat(sigmas))}");
        output.Write(map.HasSamples ? ",samples\n" : "\n");
        WriteRows(map, output);
    }

    // A fine map has millions of numbers, so none of them becomes a string.
    private static void WriteRows(MultipathMap map, TextWriter output)
    {
        static string[] CentresOf(GridAxis axis) => [.. Enumerable.Range(0, axis.Count).Select(index => Degrees(axis.Centre(index)))];
        (string[] azimuths, string[] elevations) = (CentresOf(map.Grid.Azimuth), CentresOf(map.Grid.Elevation));

        // Rounding must not push a value past the limit that the reader enforces.
        double[] limits = [.. map.Bands.Select(band => Math.Floor(MapBuilder.LimitMm(band) * 100) / 100)];
        StringBuilder row = new();
        foreach (int cell in Enumerable.Range(0, map.Grid.Cells).Where(map.IsPresent))
        {
            row.Clear().Append(azimuths[cell % azimuths.Length]).Append(',').Append(elevations[cell / azimuths.Length]);
            for (int column = 0; column < limits.Length; column++)
            {
                AppendField(row, Math.Clamp(map.MillimetresOf(cell, column), -limits[column], limits[column]));
            }

            for (int column = 0; column < limits.Length && map.HasSigmas; column++)
            {
                AppendField(row, map.SigmaOf(cell, column));
            }

            if (map.HasSamples)
            {
                AppendField(row, map.SamplesOf(cell));
            }

            output.Write(row.Append('\n'));
        }
    }

    // To two decimals, without trailing zeros or a negative zero.
    private static void AppendField(StringBuilder row, double? value)
    {
        row.Append(',');
        if (value is { } number)
        {
            long hundredths = (long)Math.Round(number * 100);
            (long whole, long rest) = Math.DivRem(Math.Abs(hundredths), 100);
            row.Append('-', hundredths < 0 ? 1 : 0).Append(whole).Append('.', Math.Sign(rest));
            row.Append((char)('0' + (rest / 10)), Math.Sign(rest)).Append((char)('0' + (rest % 10)), Math.Sign(rest % 10));
        }
    }

    private static string Degrees(double degrees) => degrees.ToString("0.########", CultureInfo.InvariantCulture);
}
