using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

public sealed record Antenna(string Type, IReadOnlyDictionary<Band, AntennaPattern> Patterns)
{
    /// <summary>Null for the mean of a type, and otherwise the one antenna that was calibrated.</summary>
    public string? Serial { get; init; }

    /// <summary>The pattern of the nearest carrier, since many antennas are calibrated on GPS alone.</summary>
    public AntennaPattern PatternFor(Band band) =>
        Patterns.MinBy(pair => Math.Abs(pair.Key.WavelengthMetres() - band.WavelengthMetres())).Value;
}

/// <summary>The receiver antennas in an ANTEX file. Satellite antennas cancel between stations, and are left out.</summary>
public sealed record AntexFile(IReadOnlyList<Antenna> Antennas, FileProblems Problems)
{
    // A row for each degree of azimuth, and the mean.
    private const int MaxRows = 362;

    // The IGS's file has about three million.
    private const int MaxValues = 25_000_000;

    /// <exception cref="InputException">The file cannot be opened, is past the limit, or is not of version 1.</exception>
    public static AntexFile Read(string path)
    {
        using Stream stream = InputException.Guard(path, () => Decompression.Open(path));
        return InputException.Guard(path, () => Read(stream, path));
    }

    internal static AntexFile Read(Stream stream, string path)
    {
        FileProblems problems = new(path);
        LineReader lines = new(stream, problems);
        List<Antenna> antennas = [];
        Dictionary<Band, AntennaPattern> patterns = [];
        string? type = null;
        bool isNamed = false;
        string serial = "";
        long values = 0;
        double[] zeniths = [];
        while (lines.NextText() is { } line)
        {
            switch (Columns.Label(line))
            {
                case "ANTEX VERSION / SYST" or "ANTEX VERSION" when Columns.Cut(line, 0, 8) is not ['1', ..] and var version:
                    throw InputException.At(path, lines.LineNumber, $"ANTEX {version} is not supported. Give the antennas in ANTEX 1.4.");
                case "PCV TYPE / REFANT" when line[0] == 'R':
                    throw InputException.At(path, lines.LineNumber, "these calibrations are relative. Give absolute ones.");
                case "TYPE / SERIAL NO":
                    // A satellite has its PRN here, and its vehicle number behind it.
                    serial = Columns.Cut(line, 20, 20);
                    bool satellite = Satellite.TryParse(serial, out _) && Columns.Cut(line, 40, 10).Length > 0;
                    type = satellite ? null : Columns.Cut(line, 0, 20);
                    isNamed = true;
                    patterns = [];
                    zeniths = [];
                    break;
                case "ZEN1 / ZEN2 / DZEN":
                    zeniths = Columns.Numbers(line[..60]);
                    break;
                case "START OF FREQUENCY"
                    when type is not null && GnssSystems.FromLetter(line[3]) is { } system
                        && Bands.FromRinexDigit(system, line[5]) is { } band:
                    if (ReadPattern(lines, zeniths) is { } pattern)
                    {
                        patterns.TryAdd(band, pattern);
                        if ((values += pattern.Rows.Sum(row => row.Length + 4)) > MaxValues)
                        {
                            throw InputException.At(path, lines.LineNumber, $"past the limit of {MaxValues} values. Keep fewer antennas.");
                        }
                    }
                    else
                    {
                        problems.Add(lines.LineNumber, $"the pattern of {type} is garbled or cut short.");
                        type = null;
                    }

                    break;
                case "END OF ANTENNA" when !isNamed:
                    problems.Add(lines.LineNumber, "this entry has no TYPE / SERIAL NO line, and is left out.");
                    break;
                case "END OF ANTENNA":
                    string? number = serial is "" ? null : serial;
                    antennas.AddRange(type is not null && patterns.Count > 0 ? [new Antenna(type, patterns) { Serial = number }] : []);
                    type = null;
                    isNamed = false;
                    break;
            }
        }

        if (type is not null && !problems.ContentLost)
        {
            problems.Add(lines.LineNumber, $"the file ends within the entry of {type}, so it is cut short.");
        }
        else if (antennas.Count == 0 && problems.Count == 0)
        {
            problems.Add(lines.LineNumber, "no receiver antenna was found. Labels must start in column 61.");
        }

        return new AntexFile(antennas, problems);
    }

    private static AntennaPattern? ReadPattern(LineReader lines, double[] zeniths)
    {
        if (zeniths is not [>= 0, <= 180, >= 0.1]
            || zeniths[1] < zeniths[0]
            || Columns.Numbers(Columns.Cut(lines.NextText() ?? "", 0, 30)) is not [_, _, _] offset
            || offset.Any(double.IsNaN))
        {
            return null;
        }

        int count = (int)Math.Round((zeniths[1] - zeniths[0]) / zeniths[2]) + 1;
        List<double[]> rows = [];
        for (string? line; Columns.Label((line = lines.NextText()) ?? "") != "END OF FREQUENCY";)
        {
            rows.Add([.. Enumerable.Range(1, count).Select(i => Columns.Number(Columns.Cut(line ?? "", 8 * i, 8)))]);
            if (rows[^1].Any(double.IsNaN) || rows.Count > MaxRows)
            {
                return null;
            }
        }

        // The first row is the mean over all azimuths.
        return rows.Count == 0
            ? null
            : new AntennaPattern(offset[0], offset[1], offset[2], zeniths[0], zeniths[2], [.. rows.Skip(rows.Count > 2 ? 1 : 0)]);
    }
}
