using System.Globalization;
using System.Runtime.InteropServices;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Maps;

/// <summary>Turns the lines of a map file into a map, or says which line is wrong.</summary>
internal sealed class MapReader(IEnumerable<string> lines, string fileName, Action<string>? warn)
{
    private const long MaxValues = 64 << 20;

    private readonly MapKeys _keys = new(fileName);
    private readonly List<Row> _rows = [];

    // Row after row, a value and a sigma for each band. NaN stands for a missing sigma.
    private readonly List<float> _values = [];
    private int _line;

    public int Rows => _rows.Count;

    public int? DeclaredRows => _keys.Rows;

    private static string BandColumns => string.Join(", ", Bands.All.Select(band => $"{band}_mm"));

    public MultipathMap Read()
    {
        MapColumns? columns = null;
        foreach (string line in lines)
        {
            _line++;
            string text = line.TrimStart('\uFEFF');
            if (columns is null)
            {
                // NumPy writes the column names as a comment. Other text above them is a title.
                columns =
                    text.Contains(':', StringComparison.Ordinal) && text.Contains('#', StringComparison.Ordinal)
                        ? null
                        : MapColumns.TryRead(text.TrimStart('#'));
                if (columns is null)
                {
                    _keys.Read(text, _line);
                }
                else
                {
                    Check(columns);
                }
            }
            else if (!_keys.Read(text, _line) && CsvLine.Split(text, columns.Separator) is var fields
                && fields.Any(field => field.Length > 0) && !fields.AsSpan().SequenceEqual(columns.Names))
            {
                _rows.Add(ReadRow(fields, columns));
            }
        }

        if (columns is null)
        {
            _line = 1 + lines.Index().FirstOrDefault(line => line.Item.Trim() is [not '#', ..]).Index;
            throw Problem(
                "no row names the columns azimuth_deg and elevation_deg. A map starts like 'azimuth_deg,elevation_deg,L1_mm,L2_mm'.");
        }

        return Build(columns);
    }

    private static string Show(double value) => value.ToString("0.####", CultureInfo.InvariantCulture);

    private void Check(MapColumns columns)
    {
        if (columns.Bands.Length == 0)
        {
            throw Problem($"no column holds a band. Name at least one of {BandColumns}.");
        }

        if (columns.Repeated is { } repeated)
        {
            throw Problem($"the column '{repeated}' stands twice. Remove one.");
        }

        foreach ((string name, Band band) in columns.NearMisses)
        {
            warn?.Invoke(Problem($"the column '{name}' is ignored. To correct {band}, give millimetres in a column '{band}_mm'.").Message);
        }

        foreach (string name in columns.Strays.Take(5))
        {
            warn?.Invoke(Problem($"the column '{name}' is ignored. Each band has one column, of {BandColumns}.").Message);
        }
    }

    private Row ReadRow(string[] fields, MapColumns columns)
    {
        if (fields.Length < columns.Required)
        {
            throw Problem($"the row has {fields.Length} of the {columns.Names.Length} columns. Complete it, or remove it.");
        }

        if (fields.Skip(columns.Names.Length).Any(field => field.Length > 0))
        {
            throw Problem(
                $"the row has {fields.Length} fields for {columns.Names.Length} columns. "
                + "With decimal commas, separate fields by semicolons.");
        }

        double? Number(int place) =>
            place < 0 || place >= fields.Length || CsvLine.IsMissing(fields[place]) ? null
            : CsvLine.TryNumber(fields[place], out double value) ? value
            : throw Problem($"'{fields[place]}' in column {columns.Names[place]} is not a number.");

        double Angle(int place, double lowest, double highest) => Number(place) is { } angle && angle >= lowest && angle <= highest
            ? angle
            : throw Problem($"{columns.Names[place]} is '{fields[place]}', but must be from {Show(lowest)} to {Show(highest)}.");

        double azimuth = (Angle(columns.Azimuth, -180, 360) + 360) % 360;
        double elevation = Angle(columns.Elevation, -90, 90);
        foreach ((Band band, int place, int sigmaPlace) in columns.Bands)
        {
            _values.Add((float)(Number(place) ?? 0));
            _values.Add((float)(Number(sigmaPlace) ?? double.NaN));
            if (Math.Abs(_values[^2]) > MapBuilder.LimitMm(band))
            {
                throw Problem(
                    $"{columns.Names[place]} is {fields[place]}, beyond a quarter wavelength "
                    + $"({Show(Math.Round(MapBuilder.LimitMm(band), 2))} mm), which no multipath can reach. Check the value and its unit.");
            }
        }

        // Counts are whole, so a mark before exactly three digits groups thousands.
        if (columns.Samples >= 0
            && columns.Samples < fields.Length
            && fields[columns.Samples] is [.., ',' or '.' or ' ' or '\'' or '\u00A0' or '\u202F', _, _, _] grouped)
        {
            fields[columns.Samples] = grouped.EndsWith(".000", StringComparison.Ordinal)
                ? grouped
                : string.Concat(grouped.Where(char.IsAsciiLetterOrDigit));
        }

        return new Row(_line, azimuth, elevation, (int?)Number(columns.Samples));
    }

    private MultipathMap Build(MapColumns columns)
    {
        var grid = new SkyGrid(
            GridFit.Azimuth([.. _rows.Select(row => row.Azimuth)], _keys.GridDegrees?.Azimuth),
            GridFit.Elevation([.. _rows.Select(row => row.Elevation)], _keys.GridDegrees?.Elevation));
        string steps = $"{Show(grid.Azimuth.StepDegrees)}° x {Show(grid.Elevation.StepDegrees)}°";
        if ((double)grid.Azimuth.Count * grid.Elevation.Count * columns.Bands.Length is > MaxValues or <= 0)
        {
            throw new InputException(
                $"{fileName}: a grid of {steps} is too fine (the limit is {MaxValues} values). State the grid in a '# grid_deg:' line.");
        }

        var builder = new MapBuilder(grid, [.. columns.Bands.Select(column => column.Band)]);
        Dictionary<int, int> taken = [];
        Span<float> ValuesOf(int row) => CollectionsMarshal.AsSpan(_values).Slice(row * 2 * columns.Bands.Length, 2 * columns.Bands.Length);
        foreach ((int index, Row row) in _rows.Index())
        {
            _line = row.Line;
            if (GridFit.IndexOf(grid.Azimuth, row.Azimuth) is not { } sector
                || GridFit.IndexOf(grid.Elevation, row.Elevation) is not { } ring
                || ring >= grid.Elevation.Count)
            {
                throw Problem(
                    $"azimuth {Show(row.Azimuth)}, elevation {Show(row.Elevation)} is not a cell centre of the {steps} grid. "
                        + "Mend the row, or state the grid in a '# grid_deg:' line.");
            }

            int cell = (ring * grid.Azimuth.Count) + ((sector + grid.Azimuth.Count) % grid.Azimuth.Count);
            Span<float> values = ValuesOf(index);
            if (!taken.TryAdd(cell, index) && !ValuesOf(taken[cell]).SequenceEqual(values))
            {
                throw Problem($"this cell already has other values, on line {_rows[taken[cell]].Line}. Remove one of the rows.");
            }

            for (int i = 0; i < columns.Bands.Length; i++)
            {
                builder.Set(cell, columns.Bands[i].Band, values[2 * i], float.IsNaN(values[(2 * i) + 1]) ? null : values[(2 * i) + 1]);
            }

            if (row.Samples is { } samples)
            {
                builder.SetSamples(cell, samples);
            }
        }

        if (_rows.Count == 0)
        {
            warn?.Invoke($"{fileName}: the map has no rows, so it corrects nothing.");
        }

        return builder.Build(_keys.Header with { Pattern = _keys.PatternLines.Count > 0 ? ReadPattern() : null });
    }

    // The corrections are good without it.
    private SignalPattern? ReadPattern()
    {
        SignalPattern? pattern = SignalPatternText.Read(_keys.PatternLines, out string problem);
        (pattern is null ? warn : null)?.Invoke(
            $"{fileName}: its '# {SignalPatternText.Key}' {problem}, so the watchdog tests only the phase. Calibrate again for a new one.");
        return pattern;
    }

    private InputException Problem(string problem) => InputException.At(fileName, _line, problem);

    private readonly record struct Row(int Line, double Azimuth, double Elevation, int? Samples);
}
