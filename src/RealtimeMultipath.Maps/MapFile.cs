using System.Globalization;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Maps;

/// <summary>The map file, format 1: see docs/map-format.md.</summary>
public static class MapFile
{
    internal const int FormatVersion = 1;
    private const long MaxBytes = 512 << 20;

    /// <param name="warn">Told about things that are allowed but probably not meant.</param>
    /// <param name="mustBeWhole">Refuse a file that looks cut short, which otherwise earns a warning.</param>
    /// <exception cref="InputException">The file is unreadable or no valid map.</exception>
    public static MultipathMap Read(string path, Action<string>? warn = null, bool mustBeWhole = false) =>
        Parse(ContentOf(path), path, warn, mustBeWhole);

    /// <exception cref="InputException">The file is unreadable, or too large for a map.</exception>
    public static byte[] ContentOf(string path) =>
        InputException.Guard(path, () => new FileInfo(path) is { Exists: true, Length: > MaxBytes }
            ? throw new InputException($"{path}: larger than the limit of {MaxBytes >> 20} MB for a map.")
            : File.ReadAllBytes(path));

    public static MultipathMap Parse(ReadOnlySpan<byte> content, string name, Action<string>? warn = null, bool mustBeWhole = false)
    {
        string text = content is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..]
            ? throw new InputException($"{name}: this is a workbook or an archive. Save the map as plain CSV.")
            : TextFile.Decode(content);
        var reader = new MapReader(TextFile.Lines(text), name, warn);
        MultipathMap map = reader.Read();

        // Half a map is a valid map, so only the count of rows can tell.
        if (reader.DeclaredRows is { } declared && (reader.Rows < declared || (mustBeWhole && text[^1] is not ('\n' or '\r'))))
        {
            string problem = $"{name}: it seems cut short, at row {reader.Rows} of {declared}. If that is meant, delete its '# rows' line.";
            (mustBeWhole ? throw new InputException(problem) : warn)?.Invoke(problem);
        }

        return map;
    }

    public static void Write(MultipathMap map, TextWriter output)
    {
        MapHeader header = map.Header;
        KeyValuePair<string, string?>[] keys =
        [
            new("rtmultipath-map", Format(FormatVersion)),
            new("station", header.Station),
            new("position_ecef_m", header.Position?.ToString()),
            new("antenna", header.Antenna),
            new("grid_deg", $"{Degrees(map.Grid.Azimuth.StepDegrees)} {Degrees(map.Grid.Elevation.StepDegrees)}"),
            new("lookup", header.Lookup == MapLookup.Cell ? "cell" : "bilinear"),
            new("rows", Format(map.CountCells())),
            .. header.Notes.Select(note => new KeyValuePair<string, string?>(note.Key, note.Value)),
        ];
        foreach ((string key, string? value) in keys.Where(pair => pair.Value is not null))
        {
            output.Write($"# {key}: {value}".ReplaceLineEndings(" ") + "\n");
        }

        int[] columns = [.. Enumerable.Range(0, map.Bands.Count)];
        int[] sigmaColumns = map.HasSigmas ? columns : [];
        WriteRow(
            ["azimuth_deg", "elevation_deg", .. map.Bands.Select(b => $"{b}_mm"), .. sigmaColumns.Select(c => $"{map.Bands[c]}_sigma_mm")],
            "samples");
        foreach (int cell in Enumerable.Range(0, map.Grid.Cells).Where(map.IsPresent))
        {
            LookAngle centre = map.Grid.Centre(cell);
            WriteRow(
                [
                    Degrees(centre.AzimuthDegrees), Degrees(centre.ElevationDegrees),
                    .. columns.Select(column => Value(map.MillimetresOf(cell, column), map.Bands[column])),
                    .. sigmaColumns.Select(column => Format(map.SigmaOf(cell, column))),
                ],
                Format(map.SamplesOf(cell)));
        }

        void WriteRow(string[] fields, string samples) =>
            output.Write(string.Join(',', fields) + (map.HasSamples ? $",{samples}\n" : "\n"));
    }

    // Rounding must not push a value past the limit that the reader enforces.
    private static string Value(double millimetres, Band band)
    {
        double limit = Math.Floor(MapBuilder.LimitMm(band) * 100) / 100;
        return Format(Math.Clamp(millimetres, -limit, limit));
    }

    private static string Degrees(double degrees) => degrees.ToString("0.########", CultureInfo.InvariantCulture);

    // Adding zero turns −0 into 0.
    private static string Format(double? value) =>
        value is null ? "" : (Math.Round(value.Value, 2) + 0.0).ToString("0.##", CultureInfo.InvariantCulture);
}
