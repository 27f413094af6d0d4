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

        List<((Band First, Band Second) Pair, Dictionary<int, (double Mm, int Samples)> Cells)> sections = [];
        (string? station, bool open, int[]? columns) = (null, false, null);
        foreach ((int index, string line) in lines.Index())
        {
            switch (CsvLine.Split(line.ToUpperInvariant(), CsvLine.Blanks))
            {
                case [var name, "STATION"]:
                    station = name;
                    break;
                case ["START", "OF", _, var carriers, ..]:
                    sections.Add(
                        (PairOf(carriers) ?? throw InputException.At(path, index + 1, $"the carriers '{carriers}' are unknown."), []));
                    (open, columns) = (true, null);
                    break;
                case ["END", "OF", ..]:
                    open = false;
                    break;
                case [_, ..] fields when open && columns is null:
                    columns = Array.ConvertAll(["AZ", "EL", "L_COR", "L_POI"], name => Array.IndexOf(fields, name));
                    break;
                case [_, ..] fields when open:
                    double[] row = Array.ConvertAll(
                        columns!,
                        at => CsvLine.TryNumber(fields.ElementAtOrDefault(at) ?? "", out double value) ? value : double.NaN);
                    sections[^1].Cells[Grid.CellOf(new LookAngle(row[0] + 0.5, row[1] + 0.5))] = row
                        is [>= 0 and <= 360, >= 0 and <= 90, > -1e3 and < 1e3, >= 0]
                        ? (row[2] * 1000, (int)row[3])
                        : throw InputException.At(
                            path,
                            index + 1,
                            "AZ, EL, L_COR and L_POI must be numbers, under a line that names them.");
                    break;
            }
        }

        return open || sections.Count == 0
            ? throw InputException.At(path, lines.Length, "the file ends before its cells do. Copy it again.")
            : Split(sections, warn)
                .Build(
                    new MapHeader
                    {
                        Station = station,
                        Position = position,
                        Lookup = MapLookup.Cell,
                        Notes = [new("method", "imported from PRIDE PPP-AR")],
                    });
    }

    private static MapBuilder Split(
        List<((Band First, Band Second) Pair, Dictionary<int, (double Mm, int Samples)> Cells)> sections,
        Action<string> warn)
    {
        Band[] bands = [.. sections.SelectMany(section => new[] { section.Pair.First, section.Pair.Second }).Distinct()];
        BandSplit split = new(bands, sections.Select(section => Combination.IonosphereFreeTerms(section.Pair.First, section.Pair.Second)));
        MapBuilder map = new(Grid, bands);
        int impossible = 0;
        foreach (int cell in sections.SelectMany(section => section.Cells.Keys).Distinct())
        {
            split.Reset();
            foreach (int section in Enumerable.Range(0, sections.Count).Where(section => sections[section].Cells.ContainsKey(cell)))
            {
                split.Observe(section, (float)sections[section].Cells[cell].Mm, gain: 1);
            }

            if (bands.Where((band, column) => Math.Abs(split.MillimetresOf(column)) > MapBuilder.LimitMm(band)).Any())
            {
                impossible++;
                continue;
            }

            map.SetSamples(cell, sections.Sum(section => section.Cells.GetValueOrDefault(cell).Samples));
            Array.ForEach(bands, band => map.Set(cell, band, split.MillimetresOf(Array.IndexOf(bands, band))));
        }

        if (impossible > 0)
        {
            warn($"{impossible} cells exceed a quarter wavelength, which multipath cannot, and are left out.");
        }

        return map;
    }

    private static (Band, Band)? PairOf(string carriers) =>
        carriers.Split('/').Select(BandOf).ToArray() is [{ } first, { } second] && first != second ? (first, second) : null;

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
}
