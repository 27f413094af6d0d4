using System.Globalization;
using System.Text;
using RealtimeMultipath.Maps.Packed;

namespace RealtimeMultipath.Maps;

/// <summary>Map files, as CSV (format 1) or with every layer (format 2), told apart by content: see docs/map-format.md.</summary>
public static class MapFile
{
    /// <summary>Of a CSV file.</summary>
    internal const int FormatVersion = 1;

    internal static readonly FileLimit Limit = new("a map", 512);

    /// <param name="warn">Told about things that are allowed but probably not meant.</param>
    /// <param name="mustBeWhole">Refuse a file that looks cut short, which otherwise earns a warning.</param>
    /// <exception cref="InputException">The file is unreadable or no valid map.</exception>
    public static MultipathMap Read(string path, Action<string>? warn = null, bool mustBeWhole = false) =>
        InputException.Guard(path, () => new MapSource(path, true, MapValues.OnHeap).Read(warn).Accept(path, warn, mustBeWhole));

    /// <exception cref="InputException">The file is unreadable, or too large for a map.</exception>
    public static byte[] ContentOf(string path) => InputException.Guard(path, () =>
    {
        using FileStream file = MapSource.Open(path);
        return MapSource.ReadWhole(file, path);
    });

    public static MultipathMap Parse(ReadOnlySpan<byte> content, string name, Action<string>? warn = null, bool mustBeWhole = false) =>
        new MapSource(name, true, MapValues.OnHeap).Parse(content, warn).Accept(name, warn, mustBeWhole);

    /// <summary>Writes CSV, which holds the phase grid alone.</summary>
    /// <exception cref="ArgumentException">The map has no phase grid.</exception>
    public static void Write(MultipathMap map, TextWriter output)
    {
        if (map.Bands.Count == 0)
        {
            throw new ArgumentException("A map without a phase grid cannot be written as CSV.", nameof(map));
        }

        string steps = $"{Degrees(map.Grid.Azimuth.StepDegrees)} {Degrees(map.Grid.Elevation.StepDegrees)}";
        IEnumerable<string> pattern = map.Header.Pattern is null ? [] : SignalPatternText.Write(map.Header.Pattern);
        output.Write(KeyLines.Plain("rtmultipath-map", $"{FormatVersion}"));
        output.Write(string.Concat(HeaderLines(map.Header, steps, $"{map.CountCells()}")));
        output.Write(string.Concat(pattern.Select(line => KeyLines.Plain(SignalPatternText.Key, line))));

        IEnumerable<string> sigmas = map.HasSigmas ? map.Bands.Select(band => $",{band}_sigma_mm") : [];
        output.Write($"azimuth_deg,elevation_deg{string.Concat(map.Bands.Select(band => $",{band}_mm").Concat(sigmas))}");
        output.Write(map.HasSamples ? ",samples\n" : "\n");
        WriteRows(map, output);
    }

    /// <summary>The content of a file of format 2, which holds every layer.</summary>
    internal static byte[] Pack(MultipathMap map) => PackedMap.Write(map);

    /// <summary>Replaces a file, whole or not at all, with one of format 2.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    internal static void Save(MultipathMap map, string path) =>
        InputException.Guard(path, () => AtomicFile.Write(path, file => file.Write(Pack(map))));

    /// <summary>Whether a file that starts so is of format 2.</summary>
    internal static bool IsPacked(ReadOnlySpan<byte> content) => SectionFile.Recognises(content);

    /// <summary>The <c># key: value</c> lines of both formats, each with its end. Only CSV states its steps and rows there.</summary>
    internal static IEnumerable<string> HeaderLines(MapHeader header, string? steps = null, string? rows = null)
    {
        static string? Name(string key, string? name) => name is null ? null : KeyLines.Name(key, name);
        static string? Plain(string key, string? value) => value is null ? null : KeyLines.Plain(key, value);
        string?[] lines =
        [
            Name("station", header.Station),
            Plain("position_ecef_m", header.Position?.ToString()),
            Plain("stated_position_ecef_m", header.StatedPosition?.ToString()),
            Name("antenna", header.Antenna),
            Plain("grid_deg", steps),
            Plain("lookup", header.Lookup == MapLookup.Cell ? "cell" : "bilinear"),
            Plain("rows", rows),
            .. header.Notes.Select(KeyLines.Note),
        ];
        return lines.OfType<string>();
    }

    /// <summary>Rounding to hundredths must not push a value past the limit that the readers enforce.</summary>
    internal static double WrittenLimitMm(Band band) => Math.Floor(MapBuilder.LimitMm(band) * 100) / 100;

    // A fine map has millions of numbers, so none of them becomes a string.
    private static void WriteRows(MultipathMap map, TextWriter output)
    {
        static string[] CentresOf(GridAxis axis) => [.. Enumerable.Range(0, axis.Count).Select(index => Degrees(axis.Centre(index)))];
        string[] azimuths = CentresOf(map.Grid.Azimuth);
        string[] elevations = CentresOf(map.Grid.Elevation);
        double[] limits = [.. map.Bands.Select(WrittenLimitMm)];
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
        if (value is not { } number)
        {
            return;
        }

        long hundredths = (long)Math.Round(number * 100);
        if (hundredths < 0)
        {
            row.Append('-');
        }

        (long whole, long fraction) = Math.DivRem(Math.Abs(hundredths), 100);
        row.Append(whole);
        if (fraction != 0)
        {
            row.Append('.').Append(fraction / 10);
        }

        if (fraction % 10 != 0)
        {
            row.Append(fraction % 10);
        }
    }

    private static string Degrees(double degrees) => degrees.ToString("0.########", CultureInfo.InvariantCulture);
}
