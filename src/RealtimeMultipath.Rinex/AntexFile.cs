using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

public sealed record Antenna(string Type, IReadOnlyDictionary<Band, AntennaPattern> Patterns)
{
    /// <summary>The pattern of the nearest carrier, since many antennas are calibrated on GPS alone.</summary>
    public AntennaPattern PatternFor(Band band) =>
        Patterns.MinBy(pair => Math.Abs(pair.Key.WavelengthMetres() - band.WavelengthMetres())).Value;
}

/// <summary>The receiver antennas in an ANTEX file. Satellite antennas cancel between stations, and are left out.</summary>
public sealed record AntexFile(IReadOnlyList<Antenna> Antennas, FileProblems Problems)
{
    public static AntexFile Read(string path)
    {
        using Stream stream = InputException.Guard(path, () => Decompression.Open(path));
        FileProblems problems = new(path);
        LineReader lines = new(stream, problems);
        List<Antenna> antennas = [];
        Dictionary<Band, AntennaPattern> patterns = [];
        string? type = null;
        double[] zeniths = [];
        while (lines.NextText() is { } line)
        {
            switch (Columns.Label(line))
            {
                case "TYPE / SERIAL NO":
                    // A satellite has its PRN here, and its vehicle number behind it.
                    bool satellite = Satellite.TryParse(Columns.Cut(line, 20, 20), out _) && Columns.Cut(line, 40, 10).Length > 0;
                    (type, patterns) = (satellite ? null : Columns.Cut(line, 0, 20), []);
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
                    }
                    else
                    {
                        problems.Add(lines.LineNumber, $"the pattern of {type} is garbled or cut short.");
                        type = null;
                    }

                    break;
                case "END OF ANTENNA" when type is not null && patterns.Count > 0:
                    antennas.Add(new Antenna(type, patterns));
                    break;
            }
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
            if (rows[^1].Any(double.IsNaN))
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
