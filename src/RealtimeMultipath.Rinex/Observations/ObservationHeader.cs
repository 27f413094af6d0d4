using System.Text;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>One column of observations.</summary>
/// <param name="Code">Such as <c>L1C</c>, or <c>L1</c> in version 2.</param>
/// <param name="Scale">What the stored values were multiplied by.</param>
public readonly record struct ObservationType(string Code, Band? Band, int Scale)
{
    public bool IsPhase => Code[0] == 'L';

    public bool IsRange => Code[0] is 'C' or 'P';
}

/// <summary>The header of an observation file. Events and further headers within the file change it.</summary>
public sealed class ObservationHeader
{
    private const char AllSystems = ' ';
    private const int MaxComments = 5000;

    private readonly Dictionary<char, List<string>> _codes = [];
    private readonly Dictionary<char, int> _announced = [];
    private readonly Dictionary<(char System, string? Code), int> _scales = [];
    private readonly ObservationType[]?[] _types = new ObservationType[]?[GnssSystems.Count];
    private readonly HashSet<GnssSystem> _variationsRemoved = [];
    private char _listing;
    private (char System, int Factor) _scaling;

    public double Version { get; private set; }

    public string? MarkerName { get; private set; }

    public string? Antenna { get; private set; }

    public string? AntennaSerial { get; private set; }

    /// <summary>Where the antenna's north mark points, clockwise from north.</summary>
    public double AntennaAzimuthDegrees { get; private set; }

    public string? Receiver { get; private set; }

    /// <summary>The marker's approximate position, if it is one on Earth.</summary>
    public Ecef? Position { get; private set; }

    /// <summary>From the marker to the antenna's reference point, in metres.</summary>
    public (double Up, double East, double North) Eccentricity { get; private set; }

    public Dictionary<Satellite, int> GlonassChannels { get; } = [];

    public List<string> Comments { get; } = [];

    /// <summary>The systems whose phases are already free of the antenna's variations, by SYS / PCVS APPLIED.</summary>
    public IReadOnlySet<GnssSystem> VariationsRemoved => _variationsRemoved;

    /// <summary>Some phases have half-cycle ambiguities, by WAVELENGTH FACT L1/2.</summary>
    public bool HasHalfCycles => WavelengthFactors.HasHalfCycles;

    /// <summary>An event has said that the antenna is moving, and none since that it stands again.</summary>
    public bool IsMoving { get; internal set; }

    internal WavelengthFactors WavelengthFactors { get; private set; } = new();

    /// <summary>Converts the epochs' dates.</summary>
    internal Func<DateTime, GpsTime> ToGps { get; private set; } = GpsTime.FromCalendar;

    public ObservationType[] TypesOf(GnssSystem system)
    {
        char letter = Version < 3 ? AllSystems : system.Letter();
        return _types[(int)system] ??= [
            .. _codes.GetValueOrDefault(letter, [])
                .Select(code => new ObservationType(
                    code,
                    BandOf(system, code),
                    _scales.GetValueOrDefault((letter, code), _scales.GetValueOrDefault((letter, null), 1)))),
        ];
    }

    /// <summary>Whether the line says what the columns hold.</summary>
    internal static bool DefinesColumns(string line) =>
        Columns.Label(line) is "# / TYPES OF OBSERV" or "SYS / # / OBS TYPES" or "OBS SCALE FACTOR" or "SYS / SCALE FACTOR";

    /// <summary>Forgets all, since a new header owes nothing to the one before.</summary>
    internal void Clear()
    {
        _codes.Clear();
        _announced.Clear();
        _scales.Clear();
        GlonassChannels.Clear();
        Array.Clear(_types);
        Comments.Clear();
        _variationsRemoved.Clear();
        Version = 0;
        MarkerName = null;
        Antenna = null;
        AntennaSerial = null;
        Receiver = null;
        Position = null;
        Eccentricity = default;
        _listing = default;
        _scaling = default;
        WavelengthFactors = new WavelengthFactors();
        IsMoving = false;
        AntennaAzimuthDegrees = 0;
    }

    /// <returns>What is wrong with the header as a whole, or null.</returns>
    internal string? Check() =>
        _codes.Count == 0
            ? "the header lists no observation types."
            : _codes
                .Where(pair => pair.Value.Count != _announced[pair.Key])
                .Select(pair => $"the header announces {_announced[pair.Key]} observation types, and lists {pair.Value.Count}.")
                .FirstOrDefault();

    /// <returns>What is wrong with the line, or null.</returns>
    internal string? Read(string line)
    {
        // Some writers count the characters of UTF-8 and not its bytes, which pushes the label to the right.
        line = line.Length > 60 && line[60] == ' ' && !Ascii.IsValid(line) ? TextFile.Decode(Encoding.Latin1.GetBytes(line)) : line;
        string Field(int start, int width) => Columns.Cut(line, start, width);
        string? Name(int start, int width) =>
            Field(start, width) is { Length: > 0 } name ? string.Concat(name.Where(c => !char.IsControl(c))) : null;
        double[] Triple() =>
            [.. Enumerable.Range(0, 3).Select(i => Columns.Number(Field(14 * i, 14))).Select(value => double.IsNaN(value) ? 0 : value)];
        switch (Columns.Label(line))
        {
            case "RINEX VERSION / TYPE":
                Version = Columns.Number(Field(0, 20));
                ToGps = TimeScales.Named(line[40] switch { 'R' => "GLO", 'C' => "BDT", _ => "GPS" })!;
                if (Version is not (>= 2 and < 5))
                {
                    return $"RINEX version '{Field(0, 20)}' is not supported. Versions 2, 3 and 4 are.";
                }

                return line[20] is 'O' or 'o' ? null : $"this RINEX file holds '{Field(20, 20)}', not GNSS observations.";
            case "CRINEX VERS   / TYPE" when Field(0, 20) is not ("1.0" or "3.0" or "3.1"):
                return $"Compact RINEX version '{Field(0, 20)}' is not supported. Versions 1.0, 3.0 and 3.1 are.";
            case "MARKER NAME":
                MarkerName = Name(0, 60);
                break;
            case "ANT # / TYPE":
                AntennaSerial = Name(0, 20);
                Antenna = Name(20, 20);
                break;
            case "REC # / TYPE / VERS":
                Receiver = Name(20, 20);
                break;
            case "APPROX POSITION XYZ" when Triple() is var xyz:
                Position = new Ecef(xyz[0], xyz[1], xyz[2]) is var position && position.IsOnEarth() ? position : null;
                break;
            case "ANTENNA: DELTA H/E/N" when Triple() is var offset:
                Eccentricity = (offset[0], offset[1], offset[2]);
                break;
            case "ANTENNA: ZERODIR AZI" when Columns.Number(Field(0, 14)) is >= -360 and <= 360 and double azimuth:
                AntennaAzimuthDegrees = azimuth;
                break;
            case "COMMENT" when Comments.Count < MaxComments:
                Comments.Add(Field(0, 60));
                break;
            case "TIME OF FIRST OBS" when string.Concat(Field(40, 20).Where(char.IsAsciiLetter)) is [_, ..] scale:
                ToGps = TimeScales.Named(scale) ?? ToGps;
                return TimeScales.Named(scale) is null ? $"the time system '{scale}' is none of {TimeScales.Known}." : null;
            case "WAVELENGTH FACT L1/2" when Version < 3:
                WavelengthFactors.Read(line);
                break;

            // Without a program or a source, the line says that nothing was applied.
            case "SYS / PCVS APPLIED" when GnssSystems.FromLetter(line[0]) is { } system && Field(1, 59).Any(char.IsAsciiLetter):
                _variationsRemoved.Add(system);
                break;
            case "# / TYPES OF OBSERV":
                return ListTypes(AllSystems, Field(0, 6), Field(6, 54));
            case "SYS / # / OBS TYPES":
                return ListTypes(line[0], Field(1, 5), Field(6, 54));
            case "OBS SCALE FACTOR":
                return ListScale(AllSystems, Field(0, 6), Field(12, 48));
            case "SYS / SCALE FACTOR":
                return ListScale(line[0], Field(1, 5), Field(10, 50));
            case "GLONASS SLOT / FRQ #":
                for (int at = 4; at < 60; at += 7)
                {
                    if (Satellite.TryParse(Field(at, 3), out Satellite satellite)
                        && Columns.Number(Field(at + 3, 4)) is >= -7 and <= 13 and var channel)
                    {
                        GlonassChannels[satellite] = (int)channel;
                    }
                }

                break;
        }

        return null;
    }

    // BeiDou's B1I is band 1 up to version 3.02, and band 2 since. Version 2.20 names some signals by letter.
    private Band? BandOf(GnssSystem system, string code) => Bands.FromRinexDigit(system, code[1] switch
    {
        '1' when system == GnssSystem.BeiDou && IsB1I(code) => '2',
        'A' or 'B' => '1',
        'C' or 'D' => '2',
        var digit => digit,
    });

    // B1C has no I and Q, and B1I nothing but those and X. Beside a band 2, even an old file's X is B1C.
    private bool IsB1I(string code) => code is [_, _] or [_, _, 'I' or 'Q']
        || (code[2] == 'X' && Version < 3.025 && _codes.GetValueOrDefault('C')?.Exists(other => other[1] == '2') != true);

    private string? ListTypes(char system, string count, string codes)
    {
        Array.Clear(_types);
        if (count.Length > 0)
        {
            _listing = system;
            _codes[system] = [];
            _announced[system] = (int)Columns.Number(count);
        }

        string[] words = Columns.Words(codes);
        _codes.GetValueOrDefault(_listing)?.AddRange(words.Where(word => word.Length >= 2));
        return _codes.GetValueOrDefault(_listing)?.Count is null or > 200 ? "the list of observation types is garbled." : null;
    }

    private string? ListScale(char system, string factor, string codes)
    {
        Array.Clear(_types);
        _scaling = factor.Length > 0 ? (system, (int)Columns.Number(factor)) : _scaling;
        foreach (string? code in Columns.Words(codes).DefaultIfEmpty())
        {
            _scales[(_scaling.System, code)] = Math.Max(1, _scaling.Factor);
        }

        return _scaling.Factor >= 1 ? null : $"'{factor}' is not a scale factor.";
    }
}
