using System.Text.Json.Nodes;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>What maps are worth on the simulated 1 km baseline, on the day after those that made them.</summary>
internal sealed class Accuracy(string folder)
{
    private static readonly Site[] CleanDess = [Site.PaperNetwork[0] with { Roof = new Roof() }, .. Site.PaperNetwork.Skip(1), Site.Check];

    // Three roofs that reflect in the same part of the sky.
    private static readonly Site[] NoneClean =
    [
        Site.PaperNetwork[0],
        Site.PaperNetwork[4] with { Roof = new Roof(new Reflector(1.4, 0.24, 240, 110)) },
        Site.PaperNetwork[5] with { Roof = new Roof(new Reflector(2, 0.24, 280, 110)) },
        Site.Check,
    ];

    private string[] _days = [];

    public void Gains(int[] seeds)
    {
        Table.Head("Seed", "Map", "System", "First", "Second", "LW", "L0", "LI");
        foreach (int seed in seeds)
        {
            Simulate(new Scenario(seed), 6);
            (string Name, string Maps)[] maps =
            [
                ("paper, 5 days", Calibrate(5, "paper")),
                ("collocation, 1 day", Calibrate(1)),
                ("collocation, 5 days", Calibrate(5)),
                ("truth", Truth),
            ];
            foreach ((string name, JsonNode[] systems) in maps.Select(map => (map.Name, Evaluate(map.Maps))))
            {
                string Row(JsonNode system, string field) =>
                    string.Join(" | ", system["signals"]!.AsArray().Select(signal => $"{(double)signal![field]!:0.0}"));
                if (name == maps[0].Name)
                {
                    Table.Row(seed, "none, in mm", "GPS", Row(systems[0], "before_mm"));
                }

                Array.ForEach(systems, system => Table.Row(seed, name, system["name"], Row(system, "change_percent")));
            }
        }
    }

    public void Harm(int[] seeds)
    {
        Table.Head("Seed", "Case", "Worst signal", "Stations mapped", "Days left out");
        foreach (Scenario plain in seeds.Select(seed => new Scenario(seed)))
        {
            (string Name, Scenario Scenario, int Days)[] cases =
            [
                ("no multipath at DESS", plain with { Sites = CleanDess }, 5),
                ("no multipath, one day", plain with { Sites = CleanDess }, 1),
                ("storm on all days", plain with { StormDays = [1, 2, 3] }, 3),
                ("storm, no multipath", plain with { Sites = CleanDess, StormDays = [1, 2, 3] }, 3),
                ("headers 3 m off", plain with { HeaderErrorMetres = 3 }, 3),
                ("snow on 2 days of 10", plain with { SnowDays = [4, 5] }, 10),
                ("mixed antennas, no ANTEX", plain with { MixedAntennas = true }, 3),
                ("mixed antennas, no multipath", plain with { Sites = CleanDess, MixedAntennas = true }, 3),
                ("three stations, none clean", plain with { Sites = NoneClean }, 3),
            ];
            foreach ((string name, Scenario scenario, int days) in cases)
            {
                Simulate(scenario, days + 1);
                string maps = Calibrate(days);
                JsonNode[] stations =
                [
                    .. JsonNode.Parse(File.ReadAllText(Path.Combine(maps, "report.json")))!["stations"]!.AsArray().OfType<JsonNode>(),
                ];
                string worst = File.Exists(Path.Combine(maps, "DESS.map.csv")) ? $"{WorstChange(maps):+0.0;-0.0} %" : "no map";
                IEnumerable<JsonNode?> mapped = stations.Where(station => station["map"] is not null).Select(station => station["name"]);
                IEnumerable<string> leftOut = stations.SelectMany(station => station["validation"]!["days_left_out"]!.AsArray())
                    .CountBy(day => (string)day!).Select(day => $"{day.Key} at {day.Value}");
                Table.Row(plain.Seed, name, worst, string.Join(' ', mapped), string.Join(", ", leftOut));
            }
        }
    }

    private string Truth => Path.Combine(folder, "truth");

    private void Simulate(Scenario scenario, int days)
    {
        Directory.Delete(folder, recursive: true);
        new NetworkSimulation(scenario with { WriteRtcm = false }, folder).Write(days, _ => { });
        _days = [.. Directory.GetDirectories(Path.Combine(folder, "rinex")).Order(StringComparer.Ordinal)];
    }

    private string Calibrate(int days, string method = "collocation")
    {
        string maps = Path.Combine(folder, $"{method}{days}");
        Run.Product(["calibrate", .. _days[^(days + 1)..^1], "--method", method, "-o", maps]);
        return maps;
    }

    private double WorstChange(string maps) =>
        Evaluate(maps).SelectMany(system => system["signals"]!.AsArray()).Max(signal => (double)signal!["change_percent"]!);

    // With ANTEX, as a rover would, so that a pattern in the map shows as harm.
    private JsonNode[] Evaluate(string maps)
    {
        string[] inputs = [_days[^1], Path.Combine(folder, "check", Path.GetFileName(_days[^1])), Path.Combine(Truth, "antennas.atx")];
        Run run = Run.Product(["evaluate", .. inputs, "--maps", maps, "--baseline", "DESS,CHEK", "--json"]);
        return [.. JsonNode.Parse(run.Output)!["systems"]!.AsArray().OfType<JsonNode>()];
    }
}
