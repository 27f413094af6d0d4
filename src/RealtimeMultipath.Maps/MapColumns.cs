using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Maps;

/// <summary>The row of column names in a map file. A place of −1 means that the column is absent.</summary>
internal sealed class MapColumns
{
    private readonly string[] _keys;

    private MapColumns(string[] names, char separator)
    {
        (Names, Separator) = (names, separator);
        _keys = Array.ConvertAll(names, CsvLine.Key);
        (Azimuth, Elevation, Samples) = (PlaceOf("azimuthdeg"), PlaceOf("elevationdeg"), PlaceOf("samples"));
        Bands = [.. Gnss.Bands.All
            .Select(band => (Band: band, Value: PlaceOf(KeyOf(band) + "mm"), Sigma: PlaceOf(KeyOf(band) + "sigmamm")))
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

    /// <summary>Null unless the line names both angles. The separator is whichever reveals them.</summary>
    public static MapColumns? TryRead(string line)
    {
        foreach (char separator in line.Contains("azimuth", StringComparison.OrdinalIgnoreCase) ? CsvLine.Separators : [])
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

    private int PlaceOf(string key) => Array.IndexOf(_keys, key);
}
