using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Marker positions, from a table or from SINEX.</summary>
public static class CoordinateFile
{
    private const string Wanted = "station, x_m, y_m and z_m, or station, latitude, longitude and height";

    // The covariances behind SINEX's estimates can take gigabytes.
    private static readonly FileLimit Limit = new("a file of coordinates", 64) { Until = "\n+SOLUTION/MATRIX_ESTIMATE" };
    private static readonly string[] Names =
        [.. from noun in (string[])["station", "name", "site", "marker", "code", "id", "point"]
            from suffix in (string[])["", "name", "id", "code"]
            select noun + suffix];

    private static readonly string[][] Cartesian =
        [Names, .. "xyz".Select(axis => WithUnits([$"{axis}", $"ecef{axis}", $"{axis}ecef"], "m"))];

    // Not "elevation" or "altitude", which mostly mean a height above the sea.
    private static readonly string[][] Geographic =
    [
        Names,
        WithUnits(["latitude", "lat"], "deg"),
        WithUnits(["longitude", "lon", "long", "lng"], "deg"),
        WithUnits(["ellipsoidalheight", "ellipsoidheight", "ellheight", "hell", "hae", "height", "h"], "m"),
    ];

    /// <summary>In ECEF metres. From SINEX, each station's last solution at its own epoch.</summary>
    /// <exception cref="InputException">The file is unreadable, or a line is wrong.</exception>
    public static IReadOnlyDictionary<string, Ecef> Read(string path) =>
        ReadMarkers(path).ToDictionary(pair => pair.Key, pair => pair.Value.Solutions[^1].Position);

    /// <inheritdoc cref="Read"/>
    internal static Dictionary<string, Marker> ReadMarkers(string path) => InputException.Guard(path, () =>
    {
        using Stream stream = Decompression.Open(path);
        return Parse(TextFile.Decode(Limit.Read(stream, path)), path);
    });

    internal static Dictionary<string, Marker> Parse(string text, string path) =>
        (text.StartsWith("%=SNX", StringComparison.Ordinal) ? SinexFile.Read(TextFile.EachLine(text), path) : ReadTable(text, path))
            is { Count: > 0 } markers
            ? markers
            : throw InputException.At(path, 1, $"no coordinates were found. Give SINEX, or CSV with the columns {Wanted}.");

    private static string[] WithUnits(string[] names, string unit) => [.. names, .. names.Select(name => name + unit)];

    private static Dictionary<string, Marker> ReadTable(string text, string path)
    {
        Dictionary<string, Ecef> positions = [];
        Layout? layout = null;
        string? title = null;
        foreach ((int index, string line) in TextFile.EachLine(text).Index().Where(pair => pair.Item.Any(char.IsLetterOrDigit)))
        {
            InputException Problem(string problem) => InputException.At(path, index + 1, problem);
            if (HeadingOf(line) is { } heading)
            {
                layout = heading;
                continue;
            }

            // Lines before the table are titles.
            bool isComment = line.TrimStart(' ', '"').StartsWith('#');
            layout ??= isComment ? null : BareLayoutOf(line);
            if (isComment || layout is null)
            {
                if (layout is null && !isComment && line.Count(char.IsAsciiDigit) >= 18)
                {
                    throw Problem(title is null
                        ? $"this looks like coordinates, but not like a name and X, Y and Z in ECEF metres. Name the columns {Wanted}."
                        : $"the columns of these coordinates are unknown, under the header '{title}'. Name them {Wanted}.");
                }

                title = line;
                continue;
            }

            string[] fields = CsvLine.Split(line, layout.Separator);
            if (layout.PositionIn(fields) is not { } position || fields[layout.Columns[0]].Length == 0)
            {
                throw Problem(layout.IsGeographic
                    ? "a name, latitude and longitude in decimal degrees, and the ellipsoidal height in metres are needed."
                    : "a name and X, Y and Z in ECEF metres are needed, and must give a place on Earth.");
            }

            string name = Source.NameFrom(fields[layout.Columns[0]]);
            if (!positions.TryAdd(name, position) && positions[name] != position)
            {
                throw Problem($"{name} already has other coordinates. Keep one line.");
            }
        }

        return positions.ToDictionary(pair => pair.Key, pair => new Marker([new MarkerSolution(pair.Value)]));
    }

    private static Layout? HeadingOf(string line)
    {
        foreach (char separator in CsvLine.Separators)
        {
            string[] keys = Array.ConvertAll(CsvLine.Split(line.TrimStart('#'), separator), CsvLine.Key);
            foreach (string[][] headings in keys.Intersect(Names).Any() ? new[] { Cartesian, Geographic } : [])
            {
                int[] columns =
                    Array.ConvertAll(headings, names => names.Select(name => Array.IndexOf(keys, name)).FirstOrDefault(at => at >= 0, -1));
                if (columns.All(column => column >= 0))
                {
                    return new Layout(separator, columns, headings == Geographic);
                }
            }
        }

        return null;
    }

    // Without a heading only ECEF will do, since nothing tells a latitude from a longitude.
    private static Layout? BareLayoutOf(string line) => CsvLine.Separators.ToArray()
        .Select(separator => new Layout(separator, [0, 1, 2, 3], IsGeographic: false))
        .FirstOrDefault(layout => layout.PositionIn(CsvLine.Split(line, layout.Separator)) is not null);

    /// <param name="Columns">Of the name and the three numbers.</param>
    private sealed record Layout(char Separator, int[] Columns, bool IsGeographic)
    {
        public Ecef? PositionIn(string[] fields) => fields.Length <= Columns.Max() ? null :
            Array.ConvertAll(Columns[1..], column => CsvLine.TryNumber(fields[column], out double value) ? value : double.NaN) switch
            {
                [>= -90 and <= 90 and var latitude, >= -180 and <= 360 and var longitude, > -1000 and < 10_000 and var height]
                    when IsGeographic => new Geodetic(latitude, longitude, height).ToEcef(),
                [var x, var y, var z] when !IsGeographic && new Ecef(x, y, z).IsOnEarth() => new Ecef(x, y, z),
                _ => null,
            };
    }
}
