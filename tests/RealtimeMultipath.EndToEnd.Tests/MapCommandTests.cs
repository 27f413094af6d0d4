using System.Xml.Linq;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class MapCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Show_sums_up_a_map_and_draws_its_five_signals()
    {
        string text = await Product.Output("map", "show", Map("a", 3, -4), "-o", _scratch["a.svg"]);

        Assert.Matches(@"station +<A&B>(?s:.*)cells +2,(?s:.*)L1 +3\.54 mm +-4\.0 mm at azimuth 271\.5.+ elevation 15\.5", text);
        Assert.Equal(5, XDocument.Load(_scratch["a.svg"]).Descendants().Count(element => element.Name.LocalName == "image"));
    }

    [Fact]
    public async Task Diff_gives_the_second_less_the_first() => Assert.Matches(
        @"L1 +3\.54 mm +7\.07 mm +10\.61 mm +-1\.00 +12\.0 mm",
        await Product.Output("map", "diff", Map("a", 3, -4), Map("b", -6, 8), "-o", _scratch["d.svg"]));

    [Fact]
    public async Task Show_sums_up_and_draws_each_layer_of_a_map_without_phase()
    {
        string text = await Product.Output("map", "show", Lone(), "-o", _scratch["a.svg"]);

        Assert.Contains("no phase grid", text);

        // The code errors are −0.2 m with a weight of 12 and 0.03 m with 1. Three quarters of the sky hold 0.25, −1.5 and 0 m.
        Assert.Matches(@"code along tracks +GPS 2W +0\.19 m +2 points", text);
        Assert.Matches(@"broad code pattern +GPS 1C +0\.88 m +75 % of the sky", text);
        IEnumerable<string> titles = XDocument.Load(_scratch["a.svg"]).Descendants().Attributes("aria-label").Select(label => label.Value);
        Assert.Equal(
            [
                "GPS 1C phase along tracks", "GPS 1C code along tracks", "GPS 2W code along tracks", "GPS 1C code, broad pattern",
                "L1 trust: error left off tracks",
            ],
            titles.Select(title => title["Sky plot: ".Length..]));
    }

    [Fact]
    public async Task Diff_names_the_layers_that_one_map_lacks() =>
        Assert.Matches(@"broad code pattern +GPS 1C +none +0\.88 m", await Product.Output("map", "diff", Map("a", 3, -4), Lone()));

    [Fact]
    public async Task Convert_goes_both_ways_and_says_what_CSV_leaves_out()
    {
        MapFile.Save(PackedMaps.Map(), _scratch["a.map"]);

        using Child toCsv = await Product.Run("map", "convert", _scratch["a.map"], "-o", _scratch["a.csv"]);
        await Product.Output("map", "convert", _scratch["a.csv"], "-o", _scratch["b.map"]);

        Assert.Matches("Left out .* phase along tracks, code along tracks, broad code pattern, trust", toCsv.Errors.Text);
        Assert.Equal(MapFile.Pack(PackedMaps.Map().With(MapLayers.None)), File.ReadAllBytes(_scratch["b.map"]));
    }

    [Fact]
    public async Task Convert_writes_no_CSV_of_a_map_without_phase()
    {
        using Child run = await Product.Run("map", "convert", Lone(), "-o", _scratch["a.csv"]);

        Assert.Equal((1, false), (run.ExitCode, File.Exists(_scratch["a.csv"])));
        Assert.Contains("CSV holds only a phase grid", run.Errors.Text);
    }

    [Fact]
    public async Task Import_keeps_each_ionosphere_free_value_and_splits_it_by_the_closed_formula()
    {
        string pride = Outside.Data("other/pride_mhm_wuh2_2023001.txt");

        await Product.Output("map", "import", pride, "-o", _scratch["a.csv"]);

        MultipathMap map = MapFile.Read(_scratch["a.csv"]);
        double[][] rows =
        [
            .. File.ReadLines(pride)
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Where(fields => fields.Length == 10 && char.IsAsciiDigit(fields[0][0]))
                .Select(fields => Array.ConvertAll(fields, Rtklib.Number)),
        ];
        (double a, double b, double ratio) = (2.545728, -1.545728, 1.646944);
        Assert.InRange(rows.Length, 5000, 6000);
        Assert.All(rows, row =>
        {
            LookAngle look = new(row[0] + 0.9, row[1] + 0.1);
            Assert.Equal(1000 * row[6] * a / ((a * a) + (b * b * ratio)), map.MillimetresAt(look, Band.L1), 0.011);
            Assert.Equal(1000 * row[6], (a * map.MillimetresAt(look, Band.L1)) + (b * map.MillimetresAt(look, Band.L2)), 0.03);
        });
    }

    [Theory]
    [InlineData("azimuth_deg,elevation_deg,L1_mm\n", "line 1.*MHM Model")]
    [InlineData("MHM Model\nSTART OF GPS L1/L2\nAZ EL L_COR L_POI\n0 56 0.001 2\n", "ends before")]
    [InlineData("MHM Model\nSTART OF GPS L1/L2\nAZ EL L_COR L_POI\n0 56 x 2\nEND OF GPS\n", "line 4")]
    public async Task Import_refuses_what_is_no_whole_PRIDE_map(string text, string complaint)
    {
        using Child run = await Product.Run("map", "import", _scratch.Write("in.txt", text), "-o", _scratch["a.csv"]);

        Assert.Equal((1, false), (run.ExitCode, File.Exists(_scratch["a.csv"])));
        Assert.Matches(complaint, run.Errors.Text);
    }

    private string Lone()
    {
        MapFile.Save(MultipathMap.WithoutPhase(PackedMaps.Header), _scratch["lone.map"]);
        return _scratch["lone.map"];
    }

    private string Map(string name, int first, int second) =>
        _scratch.Write(
            $"{name}.csv",
            $"# station: <A&B>\n# grid_deg: 1 1\nazimuth_deg,elevation_deg,L1_mm,L2_mm\n270.5,15.5,{first},1\n271.5,15.5,{second},1\n");
}
