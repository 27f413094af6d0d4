using System.Globalization;
using System.Text.Json.Nodes;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>How right and how fast <c>quality</c> is.</summary>
internal static class StationChecks
{
    public static void Measure(string folder)
    {
        AgainstFormula(folder);
        Console.WriteLine();
        Verdicts(folder);
        Console.WriteLine();
        Time(folder);
    }

    private static string Data(string name) => TestData.PathOf($"networks/{name}");

    private static JsonArray Check(string folder, params string[] inputs)
    {
        Run.Product(["quality", .. inputs, "-o", folder]);
        return JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "quality.json")))!["stations"]!.AsArray();
    }

    private static void AgainstFormula(string folder)
    {
        Table.Head("MP1 and MP2 in m", "Verdict", "quality", "Formula", "Arcs of 5 minutes or more", "Cut at steps of 5 cm");
        foreach ((string observations, string orbits) in (ReadOnlySpan<(string, string)>)
        [
            ("northumberland-2014/morp0360.14d.Z", "northumberland-2014/morp0360.14n.Z"),
            ("northumberland-2014/nslg0360.14d.Z", "northumberland-2014/nslg0360.14n.Z"),
            ("rosalia-2025/ract0010.25o.bz2", "rosalia-2025/rref0010.25p.gz"),
            ("rosalia-2025/rref0010.25o.bz2", "rosalia-2025/rref0010.25p.gz"),
        ])
        {
            JsonNode station = Check(folder, Data(observations), Data(orbits))[0]!;
            double Ours(string code) =>
                (double)station["signals"]!.AsArray().First(one => $"{one!["system"]}{one["code"]}" == code)!["code_multipath_m"]!;
            static string Both((double Mp1, double Mp2) metres) => $"{metres.Mp1:0.000}, {metres.Mp2:0.000}";
            ClosedFormula formula = new(Data(observations), Data(orbits));
            Table.Row(
                station["name"], station["verdict"]!["class"], Both((Ours("G1C"), Ours("G2W"))), Both(formula.Metres()),
                Both(formula.Metres(minArcMinutes: 5)), Both(formula.Metres(stepMetres: 0.05)));
        }
    }

    private static void Verdicts(string folder)
    {
        string[] names = ["DESS", "MAGD", "HALW", "STAF", "BITT"];
        Table.Head(["Simulated, seed 12", .. names]);
        foreach (Scene scene in Enum.GetValues<Scene>().Except([Scene.Forest]))
        {
            Scenario scenario =
                new(12) { Sites = [.. Site.NetworkIn(scene, 12).Take(names.Length)], WriteRtcm = false, WriteTruth = false };
            new NetworkSimulation(scenario, folder).Write(1, _ => { });
            JsonArray stations = Check(folder, Path.Combine(folder, "rinex"));
            Table.Row([scene, .. names.Select(name => stations.First(station => $"{station!["name"]}" == name)!["verdict"]!["class"])]);
        }
    }

    private static void Time(string folder)
    {
        Table.Head("A day at 30 s, best of 3", "Signals", "Time", "Processor time, all threads");
        foreach (string[] inputs in (string[][])
        [
            Directory.GetFiles(Data("northumberland-2014"), "morp0360*"),
            Directory.GetFiles(Data("northumberland-2014"), "nslg0360*"),
            Directory.GetFiles(Data("nya1-2024"), "*_2024127*"),
        ])
        {
            JsonNode station = Check(folder, inputs)[0]!;
            string[] timed =
                ["-c", "TIMEFORMAT='%U %S'; { time \"$@\" >/dev/null 2>&1; } 2>&1", "-", "dotnet", Run.ProductPath, "quality", .. inputs];
            Run[] runs = [.. Enumerable.Range(0, 3).Select(_ => Run.Of("bash", [.. timed, "-o", folder]))];
            double processor = runs.Min(run => run.Output.Split(' ').Sum(text => double.Parse(text, CultureInfo.InvariantCulture)));
            Table.Row(station["name"], station["signals"]!.AsArray().Count, $"{runs.Min(run => run.Seconds):0.0} s", $"{processor:0.0} s");
        }
    }
}
