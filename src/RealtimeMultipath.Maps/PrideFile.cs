namespace RealtimeMultipath.Maps;

/// <summary>
/// A multipath hemispherical map of PRIDE PPP-AR. Its cells are 1° wide, named by their lower corner, and hold the mean
/// ionosphere-free residual, observed minus computed: the same sign as ours.
/// </summary>
public static class PrideFile
{
    private static readonly SkyGrid Grid = SkyGrid.Regular(1, 1);

    /// <param name="position">The antenna's, which the file does not state.</param>
    /// <exception cref="InputException">The file is unreadable or no such map.</exception>
    public static MultipathMap Read(string path, Ecef? position, Action<string> warn)
    {
        string[] lines = TextFile.Lines(TextFile.Decode(new FileLimit("a map of PRIDE PPP-AR", 32).Read(path)));
        if (!lines.Take(5).Any(line => line.Contains("MHM Model", StringComparison.OrdinalIgnoreCase)))
        {
            throw InputException.At(path, 1, "not a map of PRIDE PPP-AR, which starts with 'MHM Model'.");
        }

        List<Section> sections = [];
        string? station = null;
        bool isInSection = false;
        int[]? columns = null;
        foreach ((int index, string line) in lines.Index())
        {
            switch (CsvLine.Split(line.ToUpperInvariant(), CsvLine.Blanks))
            {
                case [var name, "STATION"]:
                    station = name;
                    break;
                case ["START", "OF", _, var carriers, ..]:
                    Section? started = SectionOf(carriers);
                    sections.Add(started ?? throw InputException.At(path, index + 1, $"the carriers '{carriers}' are unknown."));
                    isInSection = true;
                    columns = null;
                    break;
                case ["END", "OF", ..]:
                    isInSection = false;
                    break;
                case [_, ..] fields when isInSection && columns is null:
                    columns = Array.ConvertAll(["AZ", "EL", "L_COR", "L_POI"], name => Array.IndexOf(fields, name));
                    break;
                case [_, ..] fields when isInSection:
                    if (!TryAddCell(sections[^1], fields, columns!))
                    {
                        throw InputException.At(path, index + 1, "AZ, EL, L_COR and L_POI must be numbers, under a line that names them.");
                    }

                    break;
            }
        }

        if (isInSection || sections.Count == 0)
        {
            throw InputException.At(path, lines.Length, "the file ends before its cells do. Copy it again.");
        }

        MapHeader header = new()
        {
            Station = station,
            Position = position,
            Lookup = MapLookup.Cell,
            Notes = [new("method", "imported from PRIDE PPP-AR")],
        };
        return SplitIntoBands(sections, warn).Build(header);
    }

    /// <param name="columns">The places of the azimuth, the elevation, the correction and the count of samples.</param>
    private static bool TryAddCell(Section section, string[] fields, int[] columns)
    {
        double NumberAt(int place) => CsvLine.TryNumber(fields.ElementAtOrDefault(place) ?? "", out double value) ? value : double.NaN;
        double azimuth = NumberAt(columns[0]);
        double elevation = NumberAt(columns[1]);
        double metres = NumberAt(columns[2]);
        double samples = NumberAt(columns[3]);
        bool isSound = azimuth is >= 0 and <= 360 && elevation is >= 0 and <= 90 && Math.Abs(metres) < 1e3 && samples >= 0;
        if (isSound)
        {
            section.Cells[Grid.CellOf(new LookAngle(azimuth + 0.5, elevation + 0.5))] = new Cell(metres * 1000, (int)samples);
        }

        return isSound;
    }

    private static MapBuilder SplitIntoBands(List<Section> sections, Action<string> warn)
    {
        Band[] bands = [.. sections.SelectMany(section => new[] { section.First, section.Second }).Distinct()];
        BandSplit split = new(bands, sections.Select(section => Combination.IonosphereFreeTerms(section.First, section.Second)));
        MapBuilder map = new(Grid, bands);
        int impossible = 0;
        foreach (int cell in sections.SelectMany(section => section.Cells.Keys).Distinct())
        {
            split.Reset();
            foreach ((int number, Section section) in sections.Index())
            {
                if (section.Cells.TryGetValue(cell, out Cell found))
                {
                    split.Observe(number, (float)found.Millimetres, gain: 1);
                }
            }

            if (bands.Where((band, column) => Math.Abs(split.MillimetresOf(column)) > MapBuilder.LimitMm(band)).Any())
            {
                impossible++;
                continue;
            }

            map.SetSamples(cell, sections.Sum(section => section.Cells.GetValueOrDefault(cell).Samples));
            foreach ((int column, Band band) in bands.Index())
            {
                map.Set(cell, band, split.MillimetresOf(column));
            }
        }

        if (impossible > 0)
        {
            warn($"{impossible} cells exceed a quarter wavelength, which multipath cannot, and are left out.");
        }

        return map;
    }

    /// <param name="carriers">Such as <c>L1/L2</c>.</param>
    private static Section? SectionOf(string carriers)
    {
        Band?[] bands = [.. carriers.Split('/').Select(BandOf)];
        return bands is [{ } first, { } second] && first != second ? new Section(first, second, Cells: []) : null;
    }

    private static Band? BandOf(string name) => name switch
    {
        "L1" or "E1" or "B1C" => Band.L1,
        "L2" => Band.L2,
        "L5" or "E5A" or "B2A" => Band.L5,
        "E5B" or "B2I" or "B2B" => Band.E5b,
        "E5" or "B2" => Band.E5,
        "L6" or "E6" => Band.E6,
        "B1I" => Band.B1I,
        "B3I" => Band.B3,
        "G1" => Band.G1,
        "G2" => Band.G2,
        _ => null,
    };

    private readonly record struct Cell(double Millimetres, int Samples);

    /// <summary>The ionosphere-free combination of two carriers, by the number of each cell.</summary>
    private sealed record Section(Band First, Band Second, Dictionary<int, Cell> Cells);
}
