namespace RealtimeMultipath.Maps;

/// <summary>The row of column names in a map file. A place of −1 means that the column is absent.</summary>
internal sealed class MapColumns
{
    // What other systems, and RINEX, call the same carriers.
    private static readonly (Band Band, string[] Keys)[] OtherNames =
    [
        (Band.L1, ["e1", "b1c", "l1c", "l1ca"]), (Band.L2, ["l2c", "l2p", "l2w"]), (Band.L5, ["e5a", "b2a"]),
        (Band.E5b, ["b2i", "b2b", "l7"]), (Band.E6, ["l6"]), (Band.B3, ["b3i"]), (Band.G1, ["r1"]), (Band.G2, ["r2"]),
    ];

    private readonly string[] _keys;

    private MapColumns(string[] names, char separator)
    {
        Names = names;
        Separator = separator;
        _keys = Array.ConvertAll(names, CsvLine.Key);
        Azimuth = PlaceOf("azimuthdeg");
        Elevation = PlaceOf("elevationdeg");
        Samples = PlaceOf("samples");
        Bands = [.. Gnss.Bands.All
            .Select(band => (Band: band, Key: KeysOf(band).FirstOrDefault(key => PlaceOf(key + "mm") >= 0, KeyOf(band))))
            .Select(name => (name.Band, Value: PlaceOf(name.Key + "mm"), Sigma: PlaceOf(name.Key + "sigmamm")))
            .Where(column => column.Value >= 0)];
        Required = Bands.Select(column => column.Value).Append(Azimuth).Append(Elevation).Max() + 1;
    }

    public string[] Names { get; }

    public char Separator { get; }

    public int Azimuth { get; }

    public int Elevation { get; }

    public int Samples { get; }

    public (Band Band, int Value, int Sigma)[] Bands { get; }

    /// <summary>How many fields a row needs to reach its last angle or value.</summary>
    public int Required { get; }

    /// <summary>A column that we use and that stands twice.</summary>
    public string? Repeated => Bands.Select(column => column.Value).Append(Azimuth).Append(Elevation)
        .Where(place => Array.LastIndexOf(_keys, _keys[place]) != place)
        .Select(place => Names[place])
        .FirstOrDefault();

    /// <summary>Columns like <c>L2</c> or <c>L2_m</c>, which name a band but not our unit.</summary>
    public IEnumerable<(string Name, Band Band)> NearMisses =>
        from band in Gnss.Bands.All.Except(Bands.Select(column => column.Band))
        from unit in (string[])["", "m", "cm", "cycles"]
        let place = PlaceOf(KeyOf(band) + unit)
        where place >= 0
        select (Names[place], band);

    /// <summary>Columns of millimetres that are no band's, or that of a band which has another.</summary>
    public IEnumerable<string> UnknownColumns => Names.Where((name, place) => _keys[place].EndsWith("mm", StringComparison.Ordinal)
        && !_keys[place].Contains("sigma", StringComparison.Ordinal) && !Array.Exists(Bands, column => column.Value == place));

    /// <summary>Null unless the line names both angles. The separator is whichever reveals them.</summary>
    public static MapColumns? TryRead(string line)
    {
        if (!line.Contains("azimuth", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        foreach (char separator in CsvLine.Separators)
        {
            var columns = new MapColumns(CsvLine.Split(line, separator), separator);
            if (columns.Azimuth >= 0 && columns.Elevation >= 0)
            {
                return columns;
            }
        }

        return null;
    }

    private static string KeyOf(Band band) => CsvLine.Key(band.ToString());

    private static IEnumerable<string> KeysOf(Band band) =>
        OtherNames.Where(other => other.Band == band).SelectMany(other => other.Keys).Prepend(KeyOf(band));

    private int PlaceOf(string key) => Array.IndexOf(_keys, key);
}
