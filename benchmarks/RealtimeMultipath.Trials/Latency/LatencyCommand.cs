using System.CommandLine;
using System.Text.Json.Nodes;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Measuring;
using RealtimeMultipath.Cli.Bench.Relays;
using RealtimeMultipath.Cli.Bench.Reports;

namespace RealtimeMultipath.Trials.Latency;

/// <summary>
/// Runs the comparison of <c>rtmultipath bench</c> for several loads, and with more relays: other builds, and clean and converted
/// mounts. See docs/performance.md.
/// </summary>
internal static class LatencyCommand
{
    private static readonly Dictionary<string, Shape> AllShapes = new()
    {
        ["1x1@50"] = new Shape(1, 1, EpochsPerSecond: 50, Seconds: 12),
        ["1x1@1"] = new Shape(1, 1, EpochsPerSecond: 1, Seconds: 40),
        ["1x1000@20"] = new Shape(1, 1000, EpochsPerSecond: 20, Seconds: 6),
        ["300x10@10"] = new Shape(300, 10, EpochsPerSecond: 10, Seconds: 12),
        ["first"] = new Shape(1, 1, EpochsPerSecond: 1, Seconds: 1) { SendsPreface = false },
    };

    private static readonly Option<int> Rounds =
        new("--rounds") { DefaultValueFactory = _ => 5, Description = "Each starts the relays afresh." };

    private static readonly Option<string[]> Shapes =
        new Option<string[]>("--shape") { Description = "STATIONSxROVERS@HZ, or a process's first epoch. The default is all." }
            .AcceptOnlyFromAmong([.. AllShapes.Keys]);

    private static readonly Option<double> Scale =
        new("--scale") { DefaultValueFactory = _ => 1, Description = "Stretches or shortens each round." };

    private static readonly Option<string?> Capture = new("--capture") { Description = "RTCM 3 with orbits. The default is simulated." };
    private static readonly Option<string[]> Products =
        new("--product") { Description = "NAME=PATH of an rtmultipath to measure in place of this tree's." };

    private static readonly Option<string[]> Others =
        new("--other") { Description = "NAME=PATH of a relay that takes its port as its only argument." };

    private static readonly Option<bool> NoClean =
        new("--no-clean") { Description = "Leave out the clean mount, which the first product otherwise serves." };

    private static readonly Option<string[]> Formats =
        new Option<string[]>("--converted") { Description = "Also measure a mount of this format." }
            .AcceptOnlyFromAmong("msm4", "msm5", "msm7");

    private static readonly Option<bool> Str2str =
        new("--str2str") { Description = "Also measure RTKLIB's str2str at 1 x 1. It listens on every address of this machine." };

    private static readonly Option<string> Output =
        new("-o") { DefaultValueFactory = _ => ".", Description = "Where latency.json and latency.svg go." };

    public static void Run(string folder, string[] arguments)
    {
        Command command = new("relay", "Times epochs through rtmultipath, a bare relay and others.")
        {
            Rounds, Shapes, Scale, Capture, Products, Others, NoClean, Formats, Str2str, Output, new System.CommandLine.Help.HelpOption(),
        };
        command.SetAction(call => Run(folder, call));
        Environment.ExitCode = command.Parse(arguments).Invoke();
    }

    private static int Run(string folder, ParseResult call)
    {
        string? capture = call.GetValue(Capture);
        Script script = capture is null ? Script.Simulated() : Script.Read(capture);
        Comparison comparison = new(Relays.OwnCommand, folder, script, CancellationToken.None);
        List<PlotPanel> panels = [];
        JsonArray rows = [];
        Table.Head("Load", "Relay", "Median µs", "90 % µs", "99 % µs", "Median ratio", "99 % ratio", "Corrected", "Bad bytes");
        foreach (string name in call.GetValue(Shapes) is [_, ..] chosen ? chosen : [.. AllShapes.Keys])
        {
            Shape shape = AllShapes[name] with { Seconds = AllShapes[name].Seconds * call.GetValue(Scale) };
            Series[] all = comparison.Measure(shape, Math.Max(1, call.GetValue(Rounds)), Contenders(call, folder, comparison, shape));
            panels.Add(new PlotPanel(name, all));
            foreach (Series series in all)
            {
                var report = BenchReport.Of(BenchLoad.Of(shape, script, capture, map: null), baseline: all[0], series);
                PrintRow(name, series.Name, report);
                rows.Add(new JsonObject { ["shape"] = name, ["relay"] = series.Name, ["report"] = JsonNode.Parse(report.ToJson()) });
            }
        }

        foreach (string caution in rows.Where(row => (string?)row!["relay"] != Comparison.BaselineName).SelectMany(CautionsOf).Distinct())
        {
            Console.Error.WriteLine($"warning: {caution}");
        }

        string stem = Path.Combine(Directory.CreateDirectory(call.GetValue(Output)!).FullName, "latency");
        File.WriteAllText($"{stem}.svg", LatencyPlot.Svg(panels));
        File.WriteAllText($"{stem}.json", new JsonObject { ["version"] = 2, ["rows"] = rows }.ToString());
        Console.Error.WriteLine($"Wrote {stem}.json and {stem}.svg.");
        return panels.SelectMany(panel => panel.Series).Any(series => series.BadBytes > 0) ? 1 : 0;
    }

    private static IEnumerable<string> CautionsOf(JsonNode? row) =>
        row!["report"]!["cautions"]!.AsArray().Select(caution => $"{row["shape"]}: {caution}");

    private static List<Contender> Contenders(ParseResult call, string folder, Comparison comparison, Shape shape)
    {
        Contender Product(string name, string? program, ServiceSetup setup) => program is null
            ? comparison.Service(name, setup)
            : new Contender(name, dataDirectory => Relays.OtherBuild(program, setup.Write(dataDirectory)));

        ServiceSetup plain = new(RandomMaps.ForStations(TrialMaps.Folder(folder), shape.Stations));
        (string Name, string Path)[] builds = Named(call, Products);
        string? first = builds.Length > 0 ? builds[0].Path : null;
        List<Contender> contenders = builds.Length > 0
            ? [.. builds.Select(build => Product(build.Name, build.Path, plain))]
            : [comparison.Service(Comparison.ServiceName, plain)];
        contenders.AddRange(Named(call, Others).Select(other => new Contender(other.Name, _ => Relays.Other(other.Path))));
        if (!call.GetValue(NoClean))
        {
            string[] layered = TrialMaps.WriteLayered(folder, plain.Maps.Distinct().Count(), RandomMaps.RealCellDegrees);
            ServiceSetup clean = new([.. plain.Maps.Select((_, station) => layered[station % layered.Length])]) { HasCleanMounts = true };
            contenders.Add(Product("clean mount", first, clean) with { RoverMountSuffix = ServiceSetup.CleanSuffix });
            contenders.Add(Product("beside clean", first, clean));
        }

        foreach (string format in call.GetValue(Formats) ?? [])
        {
            Contender converted = Product($"{format} mount", first, plain with { ConvertedFormat = format });
            contenders.Add(converted with { RoverMountSuffix = ServiceSetup.ConvertedSuffix });
        }

        if (call.GetValue(Str2str) && shape is { Stations: 1, RoversEach: 1 })
        {
            contenders.Add(new Contender("str2str", _ => Relays.Str2str()));
        }

        return contenders;
    }

    private static (string Name, string Path)[] Named(ParseResult call, Option<string[]> option) =>
        [.. (call.GetValue(option) ?? []).Select(text => text.Split('=', 2)).Select(parts => (parts[0], parts[^1]))];

    private static void PrintRow(string shape, string relay, BenchReport report)
    {
        string Ratio(Func<LatencyRatio, double> figure)
        {
            double[] ofRounds = [.. report.Rounds.Select(round => figure(round.Ratio))];
            return $"{figure(report.Ratio):0.00} ({ofRounds.Min():0.00} to {ofRounds.Max():0.00})";
        }

        Table.Row(
            shape,
            relay,
            $"{report.AddedLatency.MedianUs:0}",
            $"{report.AddedLatency.P90Us:0}",
            $"{report.AddedLatency.P99Us:0}",
            Ratio(ratio => ratio.Median),
            Ratio(ratio => ratio.P99),
            $"{report.Service.CorrectedShare:0 %}",
            report.Service.LostBytes + report.Service.WrongBytes);
    }
}
