using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Marker positions in ECEF metres, from a table or from SINEX.</summary>
public static class CoordinateFile
{
    private static readonly string[][] Headings =
    [
        ["station", "name", "site", "marker", "code", "id", "stationname"],
        .. "xyz".Select(axis => new[] { $"{axis}", $"{axis}m", $"ecef{axis}", $"ecef{axis}m", $"{axis}ecef", $"{axis}ecefm" }),
    ];

    /// <exception cref="InputException">The file is unreadable, or a line is wrong.</exception>
    public static IReadOnlyDictionary<string, Ecef> Read(string path)
    {
        string[] lines = TextFile.Lines(InputException.Guard(path, () =>
        {
            using Stream stream = Decompression.Open(path);
            using MemoryStream content = new();
            stream.CopyTo(content);
            return TextFile.Decode(content.ToArray());
        }));
        Dictionary<string, Ecef> positions = lines[0].StartsWith("%=SNX", StringComparison.Ordinal)
            ? ReadSinex(lines, path)
            : ReadTable(lines, path);
        return positions.Count > 0 ? positions
            : throw InputException.At(path, 1, "no coordinates were found. Give SINEX, or CSV with the columns station, x_m, y_m and z_m.");
    }

    private static Dictionary<string, Ecef> ReadTable(string[] lines, string path)
    {
        Dictionary<string, Ecef> positions = [];
        (char Separator, int[] Columns)? layout = null;
        foreach ((int index, string line) in lines.Index().Where(pair => pair.Item.Any(char.IsLetterOrDigit)))
        {
            if (HeadingOf(line) is { } heading)
            {
                layout = heading;
                continue;
            }

            // Lines before the table are titles.
            if (line.TrimStart(' ', '"').StartsWith('#') || (layout ??= BareLayoutOf(line)) is not var (separator, columns))
            {
                if (layout is null && line.Count(char.IsAsciiDigit) >= 18)
                {
                    throw InputException.At(
                        path,
                        index + 1,
                        "this looks like coordinates, but not like a name and X, Y and Z in ECEF metres.");
                }

                continue;
            }

            string[] fields = CsvLine.Split(line, separator);
            if (fields.Length <= columns.Max()
                || fields[columns[0]].Length == 0
                || PositionOf(columns.Skip(1).Select(column => fields[column])) is not { } position)
            {
                throw InputException.At(
                    path,
                    index + 1,
                    "a name and X, Y and Z in ECEF metres are needed, and must give a place on Earth.");
            }

            string name = Source.NameFrom(fields[columns[0]]);
            if (!positions.TryAdd(name, position) && positions[name] != position)
            {
                throw InputException.At(path, index + 1, $"{name} already has other coordinates. Keep one line.");
            }
        }

        return positions;
    }

    private static (char, int[])? HeadingOf(string line)
    {
        foreach (char separator in CsvLine.Separators)
        {
            string[] keys = Array.ConvertAll(CsvLine.Split(line.TrimStart('#'), separator), CsvLine.Key);
            int[] columns = Array.ConvertAll(
                Headings,
                names => names.Select(name => Array.IndexOf(keys, name)).FirstOrDefault(at => at >= 0, -1));
            if (columns.All(column => column >= 0))
            {
                return (separator, columns);
            }
        }

        return null;
    }

    private static (char, int[])? BareLayoutOf(string line) => CsvLine.Separators.ToArray()
        .Where(separator => CsvLine.Split(line, separator) is [_, var x, var y, var z, ..] && PositionOf([x, y, z]) is not null)
        .Select(separator => ((char, int[])?)(separator, [0, 1, 2, 3]))
        .FirstOrDefault();

    private static Ecef? PositionOf(IEnumerable<string> fields) =>
        fields.Select(field => CsvLine.TryNumber(field, out double value) ? value : double.NaN).ToArray() is [var x, var y, var z]
        && new Ecef(x, y, z) is var position && position.IsOnEarth() ? position : null;

    // A station may have several solutions, of which the last is the newest.
    private static Dictionary<string, Ecef> ReadSinex(string[] lines, string path)
    {
        Dictionary<string, (int Line, string[] Axes)> stations = [];
        bool estimates = false;
        foreach ((int index, string line) in lines.Index())
        {
            estimates = line.StartsWith('+') ? line.StartsWith("+SOLUTION/ESTIMATE", StringComparison.Ordinal) : estimates;
            if (estimates
                && line.StartsWith(' ')
                && CsvLine.Split(line, CsvLine.Blanks) is [_, ['S', 'T', 'A', >= 'X' and <= 'Z' and var axis], var code, .. var rest])
            {
                string[] axes = stations.TryGetValue(code, out (int Line, string[] Axes) known) && axis != 'X' ? known.Axes : ["", "", ""];
                axes[axis - 'X'] = rest.Length >= 7 ? rest[5] : "";
                stations[code] = (index + 1, axes);
            }
        }

        return stations.DistinctBy(pair => Source.NameFrom(pair.Key))
            .ToDictionary(
                pair => Source.NameFrom(pair.Key),
                pair =>
                    PositionOf(pair.Value.Axes)
                    ?? throw InputException.At(path, pair.Value.Line, $"STAX, STAY and STAZ of {pair.Key} are garbled or incomplete."));
    }
}
