using System.Text;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Maps;

public class MapFileTests
{
    private const string Clean = """
        # rtmultipath-map: 1
        # station: DESS
        # position_ecef_m: 3855192.798 836041.81 4995249.812
        # antenna: AOAD/M_T        NONE
        # grid_deg: 1 0.5
        # lookup: cell
        # days: 10
        azimuth_deg,elevation_deg,L1_mm,E5b_mm,L1_sigma_mm,E5b_sigma_mm,samples
        270.5,15.25,4.2,-6.1,0.8,1.1,37
        271.5,15.25,-3,0,,0.5,1200

        """;

    private const string Columns = "azimuth_deg,elevation_deg,L1_mm\n";

    private static readonly Dictionary<string, Func<string, byte[]>> Savings = new()
    {
        ["as written"] = Utf8,
        ["BOM and CRLF"] = text => Utf8("\uFEFF" + text.ReplaceLineEndings("\r\n")),
        ["old Mac line ends"] = text => Utf8(text.ReplaceLineEndings("\r")),
        ["UTF-16 with tabs"] = text => Encoding.Unicode.GetBytes("\uFEFF" + text.Replace(',', '\t')),
        ["UTF-16 big-endian without BOM"] = Encoding.BigEndianUnicode.GetBytes,
        ["semicolons and decimal commas"] = text =>
            Utf8("sep=;\n" + text.Replace(',', ';').Replace('.', ',').Replace("1200", "1.200", StringComparison.Ordinal)),
        ["quoted decimal commas"] = text =>
            EachLine(text, line => string.Join(',', line.Split(',').Select(field => $"\"{field.Replace('.', ',')}\""))),
        ["padded by a spreadsheet"] = text => EachLine(text, line => line + ",,,"),
        ["title and empty rows"] = text =>
            Encoding.Latin1.GetBytes(
                "Mehrwegkarte für DESS, azimuth in °\n\n" + text.Replace("\n271", "\n,,,,\n \n271", StringComparison.Ordinal)),
        ["other letter case"] = text => Utf8(text.ToUpperInvariant().Replace("DAYS", "days", StringComparison.Ordinal)),
        ["typed column names"] = text =>
            Utf8(text.Replace("azimuth_deg,elevation_deg,L1_mm", " Azimuth (deg) , Elevation [deg], L1 mm", StringComparison.Ordinal)),
        ["other column order"] = text => EachLine(text, line => line[0] == '#' ? line : string.Join(',', line.Split(',').Reverse())),
        ["an unknown column"] = text => EachLine(text, line => line[0] == '#' ? line : $"\"a, b\",{line}"),
        ["typographic minus and NaN"] = text =>
            Utf8(text.Replace(",-", ",\u2212", StringComparison.Ordinal).Replace(",0,,", ",NaN,#N/A,", StringComparison.Ordinal)),
        ["a repeated row"] = text => Utf8(text + "270.5,15.25,4.2,-6.1,0.8,1.1,37"),
    };

    public static TheoryData<string> Ways => [.. Savings.Keys];

    [Fact]
    public void Header_and_values_are_read()
    {
        MultipathMap map = ParseMap(Clean);

        Assert.Equal(
            ("DESS", new Ecef(3855192.798, 836041.81, 4995249.812), "AOAD/M_T        NONE"),
            (map.Header.Station, map.Header.Position, map.Header.Antenna));
        Assert.Equal([Band.L1, Band.E5b], map.Bands);
        Assert.Equal(-6.1, map.MillimetresAt(new LookAngle(270.9, 15.4), Band.E5b), 1e-6);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void However_it_was_saved_it_is_the_same_map(string way) =>
        Assert.Equal(Clean.Replace("# days", "# rows: 2\n# days"), Written(MapFile.Parse(Savings[way](Clean), "m.csv")));

    [Fact]
    public void A_map_with_fewer_rows_than_it_declares_earns_a_warning()
    {
        List<string> warnings = [];
        MapFile.Parse(System.Text.Encoding.UTF8.GetBytes("# rows: 3\n" + Clean), "m.csv", warnings.Add);

        Assert.Contains("cut short, at row 2 of 3", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("", "line 1: no row names the columns")]
    [InlineData("# a\naz,el,L1_mm\n1,1,1", "line 2: no row names the columns")]
    [InlineData("azimuth_deg,elevation_deg,L1_m\n", "line 1: no column holds a band")]
    [InlineData("azimuth_deg,elevation_deg,L1_mm,l1_mm\n", "line 1: the column 'L1_mm' stands twice")]
    [InlineData("# rtmultipath-map: 2\n" + Columns, "line 1: map format '2'")]
    [InlineData("# position_ecef_m: 51.8 12.2 110\n" + Columns, "line 1: '51.8 12.2 110' is not a position")]
    [InlineData("# lookup: cubic\n" + Columns, "line 1: lookup 'cubic'")]
    [InlineData("# grid_deg: 7 1\n" + Columns, "line 1: the azimuth step")]
    [InlineData("# grid_deg: 0.0000001 0.00000001\n" + Columns, "too fine")]
    [InlineData("# station: A\n" + Columns + "# station: B\n", "line 3: 'station' was already given")]
    [InlineData(Columns + "0.5,0.5,47.5\n\n1.5,0.5,-47.6", "line 4: L1_mm is -47.6, beyond a quarter wavelength")]
    [InlineData(Columns + "0.5,0.5,abc", "line 2: 'abc' in column L1_mm is not a number")]
    [InlineData(Columns + "0.5,0.5,Infinity", "line 2: 'Infinity'")]
    [InlineData(Columns + "15.5,270.5,1", "line 2: elevation_deg is '270.5'")]
    [InlineData(Columns + "0,5,0,5,4,2", "line 2: the row has 6 fields")]
    [InlineData(Columns + "0.5,0.5,1\n1.5,0.", "line 3: the row has 2 of the 3 columns")]
    [InlineData(Columns + "0.5,0.5,1\n0.5,0.5,2", "line 3: this cell already has other values, on line 2")]
    [InlineData(
        "# grid_deg: 1 1\n" + Columns + "0.5,0.5,1\n1.7,0.5,2\n2.5,0.5,1",
        "line 4: azimuth 1.7, elevation 0.5 is not a cell centre")]
    [InlineData("PK\u0003\u0004", "Save the map as plain CSV")]
    public void A_bad_map_is_refused_with_its_cause_and_line(string text, string complaint) =>
        Assert.Contains(complaint, Assert.Throws<InputException>(() => ParseMap(text)).Message);

    [Fact]
    public void A_band_in_another_unit_earns_a_warning()
    {
        List<string> warnings = [];
        MapFile.Parse("azimuth_deg,elevation_deg,L1_mm,L2_m\n0.5,0.5,1,0.002"u8, "m.csv", warnings.Add);

        Assert.Contains("line 1: the column 'L2_m' is ignored", Assert.Single(warnings));
    }

    [Fact]
    public void A_value_at_the_limit_survives_writing()
    {
        MultipathMap map = ParseMap(
            Written(MultipathMap.Sample(new(), SkyGrid.Regular(360, 90), Bands.All, (_, band) => MapBuilder.LimitMm(band))));

        Assert.Equal(190.294 / 4, map.MillimetresAt(new LookAngle(0, 45), Band.L1), 0.011);
    }

    [Fact]
    public void Mangled_files_never_fail_in_another_way()
    {
        Random random = new(1);
        int accepted = 0;
        for (int round = 0; round < 2000; round++)
        {
            char[] text = (round % 2 == 0 ? Clean : Clean.Replace("grid_deg", "x", StringComparison.Ordinal)).ToCharArray();
            Array.ForEach(new int[3], _ => text[random.Next(text.Length)] = "\n 09-.,;\"#e"[random.Next(11)]);
            Exception? failure = Record.Exception(() =>
                ParseMap(new string(text))
                    .MillimetresAt(new LookAngle(random.NextDouble() * 360, (random.NextDouble() * 180) - 90), Band.L1));
            Assert.True(failure is null or InputException, $"{new string(text)}{failure}");
            accepted += failure is null ? 1 : 0;
        }

        Assert.InRange(accepted, 100, 1900);
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] EachLine(string text, Func<string, string> change) =>
        Utf8(string.Join('\n', text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(change)));
}
