using System.Runtime.CompilerServices;
using System.Text;

namespace RealtimeMultipath.Maps;

/// <summary>Turns the lines of a map file into a map, or says which line is wrong.</summary>
/// <param name="withEvidence">Keep sigmas, sample counts, and which cells are present.</param>
internal sealed class MapReader(string fileName, Action<string>? warn, bool withEvidence) : IDisposable
{
    private readonly MapKeys _keys = new(fileName);
    private MapColumns? _columns;
    private MapRows? _rows;
    private double[] _fields = [];
    private double[] _limitsMm = [];

    // Of one row: a value and a sigma for each band.
    private float[] _values = [];
    private int? _firstText;
    private int _line;

    public int Lines => _line;

    private static string BandColumns => string.Join(", ", Bands.All.Select(band => $"{band}_mm"));

    /// <param name="text">The next whole lines, in UTF-8.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty)
        {
            _line++;
            int length = _columns is { Separator: not CsvLine.Blanks } columns ? TakePlainRow(text, columns) : -1;
            if (length < 0)
            {
                length = text.IndexOfAny("\r\n"u8) is >= 0 and int end ? end : text.Length;
                TakeLine(Encoding.UTF8.GetString(text[..length]));
            }

            text = text[length..];
            text = text[LineEndLength(text)..];
        }
    }

    /// <param name="allocate">Gives so many zeros, for the map's values.</param>
    public ParsedMap Finish(bool endsWithLineEnd, Func<int, MapValues> allocate)
    {
        if (_rows is null)
        {
            _line = _firstText ?? 1;
            throw Problem(
                "no row names the columns azimuth_deg and elevation_deg. A map starts like 'azimuth_deg,elevation_deg,L1_mm,L2_mm'.");
        }

        return new ParsedMap(_rows.Build(_keys.GridDegrees, Header, allocate), _rows.Count, _keys.Rows, endsWithLineEnd);
    }

    public void Dispose() => _rows?.Dispose();

    private static string Show(double value) => MapRows.Show(value);

    // A Windows file that was converted to Windows line ends once more has two returns.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LineEndLength(ReadOnlySpan<byte> text) => text switch
    {
        [] => 0,
        [(byte)'\r', (byte)'\r', (byte)'\n', ..] => 3,
        [(byte)'\r', (byte)'\n', ..] => 2,
        _ => 1,
    };

    /// <returns>The row's length, or −1 if <see cref="TakeLine"/> must judge it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int TakePlainRow(ReadOnlySpan<byte> text, MapColumns columns)
    {
        double[] fields = _fields;
        float[] values = _values;
        int length = PlainRow.Read(text, columns.Separator, columns.Samples, fields);
        double azimuth = fields[columns.Azimuth];
        double elevation = fields[columns.Elevation];
        bool isPlain = length >= 0 && azimuth is >= -180 and <= 360 && elevation is >= -90 and <= 90;
        for (int i = 0; i < _limitsMm.Length && isPlain; i++)
        {
            (_, int place, int sigmaPlace) = columns.Bands[i];
            values[2 * i] = double.IsNaN(fields[place]) ? 0 : (float)fields[place];
            values[(2 * i) + 1] = (float)(sigmaPlace < 0 ? double.NaN : fields[sigmaPlace]);
            isPlain = Math.Abs(values[2 * i]) <= _limitsMm[i];
        }

        if (isPlain)
        {
            double samples = columns.Samples < 0 ? double.NaN : fields[columns.Samples];
            _rows!.Add(_line, azimuth, elevation, values, double.IsNaN(samples) ? null : (int)samples);
        }

        return isPlain ? length : -1;
    }

    private void TakeLine(string line)
    {
        string text = line.TrimStart('\uFEFF');
        if (_columns is null)
        {
            TakeLineAboveRows(text);
            return;
        }

        bool isComment = _keys.Read(text, _line);
        if (isComment)
        {
            return;
        }

        // Files that were joined repeat the column names.
        string[] fields = CsvLine.Split(text, _columns.Separator);
        bool isBlank = fields.All(field => field.Length == 0);
        if (!isBlank && !fields.AsSpan().SequenceEqual(_columns.Names))
        {
            TakeRow(fields, _columns);
        }
    }

    // NumPy writes the column names as a comment. Other text above them is a title.
    private void TakeLineAboveRows(string text)
    {
        if (text.Trim() is [not '#', ..])
        {
            _firstText ??= _line;
        }

        bool isKey = text.Contains(':', StringComparison.Ordinal) && text.Contains('#', StringComparison.Ordinal);
        _columns = isKey ? null : MapColumns.TryRead(text.TrimStart('#'));
        if (_columns is null)
        {
            _keys.Read(text, _line);
            return;
        }

        Check(_columns);
        Band[] bands = [.. _columns.Bands.Select(column => column.Band)];
        _fields = new double[_columns.Names.Length];
        _values = new float[2 * bands.Length];
        _rows = new MapRows(fileName, bands, withEvidence);
        _limitsMm = Array.ConvertAll(bands, MapBuilder.LimitMm);
    }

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

        foreach (string name in columns.UnknownColumns.Take(5))
        {
            warn?.Invoke(Problem($"the column '{name}' is ignored. Each band has one column, of {BandColumns}.").Message);
        }
    }

    private void TakeRow(string[] fields, MapColumns columns)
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

        double? Number(int place)
        {
            if (place < 0 || place >= fields.Length || CsvLine.IsMissing(fields[place]))
            {
                return null;
            }

            return CsvLine.TryNumber(fields[place], out double value)
                ? value
                : throw Problem($"'{fields[place]}' in column {columns.Names[place]} is not a number.");
        }

        double Angle(int place, double lowest, double highest) => Number(place) is { } angle && angle >= lowest && angle <= highest
            ? angle
            : throw Problem($"{columns.Names[place]} is '{fields[place]}', but must be from {Show(lowest)} to {Show(highest)}.");

        double azimuth = Angle(columns.Azimuth, -180, 360);
        double elevation = Angle(columns.Elevation, -90, 90);
        foreach ((int i, (Band band, int place, int sigmaPlace)) in columns.Bands.Index())
        {
            _values[2 * i] = (float)(Number(place) ?? 0);
            _values[(2 * i) + 1] = (float)(Number(sigmaPlace) ?? double.NaN);
            if (Math.Abs(_values[2 * i]) > _limitsMm[i])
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

        _rows!.Add(_line, azimuth, elevation, _values, (int?)Number(columns.Samples));
    }

    private MapHeader Header()
    {
        if (_rows!.Count == 0)
        {
            warn?.Invoke($"{fileName}: the map has no rows, so it corrects nothing.");
        }

        return _keys.Header with { Pattern = _keys.PatternLines.Count > 0 ? ReadPattern() : null };
    }

    // The corrections are good without it.
    private SignalPattern? ReadPattern()
    {
        SignalPattern? pattern = SignalPatternText.Read(_keys.PatternLines, out string problem);
        if (pattern is null)
        {
            warn?.Invoke(
                $"{fileName}: its '# {SignalPatternText.Key}' {problem}, so the watchdog tests only the phase. "
                + "Calibrate again for a new one.");
        }

        return pattern;
    }

    private InputException Problem(string problem) => InputException.At(fileName, _line, problem);
}
