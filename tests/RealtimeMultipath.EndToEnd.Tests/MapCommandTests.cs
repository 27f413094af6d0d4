using System.Xml.Linq;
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

    private string Map(string name, int first, int second) =>
        _scratch.Write(
            $"{name}.csv",
            $"# station: <A&B>\n# grid_deg: 1 1\nazimuth_deg,elevation_deg,L1_mm,L2_mm\n270.5,15.5,{first},1\n271.5,15.5,{second},1\n");
}
