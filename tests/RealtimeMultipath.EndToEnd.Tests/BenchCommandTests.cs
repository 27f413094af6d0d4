using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using RealtimeMultipath.Cli.Bench.Relays;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>What <c>bench</c> counts and writes. How fast anything is, no test asks.</summary>
public sealed class BenchCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Json_samples_and_plot_tell_of_the_same_deliveries()
    {
        string temporary = Directory.CreateDirectory(_scratch["temporary"]).FullName;
        string[] call =
        [
            "bench", "--stations", "2", "--rovers", "3", "--duration", "0.2", "--rounds", "2", "--at-once", "--json",
            "--capture", _scratch.Write("roof.rtcm3", TestReceiver.Recording()), "--map", SlopedMap.Write(_scratch),
            "--samples", _scratch["samples.csv"], "--plot", _scratch["plot.svg"],
        ];

        // A service that read this variable as a setting would refuse to start.
        using Child bench = await Product.Start(call, ("RTMULTIPATH_Caster__Listen", "::"), ("TMPDIR", temporary)).Finish();
        bench.Succeeded();
        Assert.Empty(Directory.GetDirectories(temporary));
        Assert.Contains("warning: 20 epochs are too few", bench.Errors.Text);

        JsonNode report = JsonNode.Parse(bench.Output.Text)!;
        (int, int, int, double) Account(string relay) => (
            (int)report[relay]!["samples"]!,
            (int)report[relay]!["lost_bytes"]!,
            (int)report[relay]!["wrong_bytes"]!,
            (double)report[relay]!["corrected_share"]!);
        Assert.Equal((120, 0, 0, 1), Account("service"));
        Assert.Equal((120, 0, 0, 0), Account("bare_relay"));

        ILookup<string, string[]> rows = File.ReadLines(_scratch["samples.csv"]).Select(line => line.Split(',')).ToLookup(row => row[0]);
        double Median(string relay) => rows[relay].Select(row => Number(row[6])).Order().ElementAt(59);
        Assert.Equal((double)report["added_latency"]!["median_us"]!, Median("rtmultipath"), 0.11);
        Assert.Equal((double)report["baseline"]!["median_us"]!, Median("bare relay"), 0.11);
        Assert.All(rows["rtmultipath"], row => Assert.Equal(Number(row[6]), row[7..].Sum(Number), 0.3));
        Assert.All(rows["rtmultipath"].SelectMany(row => row[7..]), stage => Assert.True(Number(stage) >= 0));
        Assert.Equal(2, XDocument.Load(_scratch["plot.svg"]).Descendants().Count(element => element.Name.LocalName == "polyline"));

        string manual = File.ReadAllText(Outside.InRepository("docs/bench.md"));
        Assert.All(Regex.Matches(bench.Output.Text, @"""(\w+)"":"), field => Assert.Matches($"[`\"]{field.Groups[1]}[`\"]", manual));
    }

    [Fact]
    public async Task It_needs_no_files_and_prints_each_stage()
    {
        string text = await Product.Output("bench", "--duration", "0.1", "--at-once");
        Assert.Contains("1 station with 1 rover each, at 50 Hz; 1 round of 5 epochs", text);
        Assert.Matches(@"\nCorrecting +\d", text);
        Assert.Matches(@"\nEpochs corrected +100 % +0 %\n", text);
        Assert.Matches(@"\nBytes lost +0 +0\n", text);
    }

    [Theory]
    [InlineData(2, "--stations: '0' must be a whole number", "--stations", "0")]
    [InlineData(2, "--rovers counts for each station", "--stations", "300", "--rovers", "3000")]
    [InlineData(2, "samples, and the most is", "--rovers", "1000", "--duration", "3600")]
    [InlineData(2, "would be written over", "--capture", "@text", "--samples", "@text")]
    [InlineData(1, "holds no whole epoch", "--capture", "@text")]
    [InlineData(1, "missing", "--map", "@missing")]
    [InlineData(1, "cannot be written", "--plot", "@missing/plot.svg")]
    public async Task A_wrong_call_is_refused_before_anything_is_timed(int code, string words, params string[] flags)
    {
        _scratch.Write("text", "no RTCM");
        using Child bench = await Product.Run(["bench", .. flags.Select(flag => flag[0] == '@' ? _scratch[flag[1..]] : flag)]);
        Assert.Equal(code, bench.ExitCode);
        Assert.Contains(words, bench.Errors.Text);
        Assert.DoesNotContain("Timing", bench.Errors.Text);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task A_relay_ends_by_itself_once_the_benchmark_is_gone(bool isBare)
    {
        string role = isBare ? BenchChild.BareRelayRole : new ServiceSetup([SlopedMap.Write(_scratch)]).Write(_scratch["data"]);
        using Child relay = Product.Start(["bench", BenchChild.Flag, role]);
        await relay.Port();

        // This closes its input, as the end of its parent does.
        await relay.Finish();
        relay.Succeeded();
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
