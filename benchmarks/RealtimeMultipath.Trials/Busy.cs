using System.Diagnostics;
using System.Text.Json;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Relays;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>A rover's latency while the job that the service would start calibrates nine stations.</summary>
internal static class Busy
{
    public static void Measure(string folder, int rounds)
    {
        Scenario scenario = new(1) { Sites = Site.PaperNetwork, WriteRtcm = false };
        new NetworkSimulation(scenario, Path.Combine(folder, "in")).Write(5, _ => { });
        Table.Head("Stations x rovers", "Idle median µs", "Calibrating", "Ratio", "Idle 99 % µs", "Calibrating");
        foreach ((int stations, int rovers, double rate) in ((int, int, double)[])[(1, 1, 100), (9, 10, 20)])
        {
            (LoadResult Idle, LoadResult Busy)[] results =
                [.. Enumerable.Range(0, rounds).Select(round => Round(folder, $"job-{stations}-{round}", stations, rovers, rate))];
            double Middle(Func<(LoadResult Idle, LoadResult Busy), double> figure) => results.Select(figure).Median();
            Table.Row(
                $"{stations} x {rovers}",
                Middle(pair => pair.Idle.At(50)),
                Middle(pair => pair.Busy.At(50)),
                $"{Middle(pair => (double)pair.Busy.At(50) / pair.Idle.At(50)):0.00}",
                Middle(pair => pair.Idle.At(99)),
                Middle(pair => pair.Busy.At(99)));
        }
    }

    private static (LoadResult Idle, LoadResult Busy) Round(string folder, string name, int stations, int rovers, double rate)
    {
        var script = Script.Simulated();
        LoadResult Load()
        {
            using RelayProcess relay = Relays.Product(TrialMaps.Write(folder, stations, 0.25), Path.Combine(folder, "data"));
            relay.WaitForMaps();
            using LoadRun run = new(relay.Plan(stations, rovers, rate, 4), script);
            return run.Run();
        }

        LoadResult idle = Load();
        using Process job = StartJob(folder, name);
        LoadResult busy = Load();
        bool lasted = !job.HasExited;
        job.Kill();
        return lasted ? (idle, busy) : throw new InvalidOperationException("The calibration ended before the measurement did.");
    }

    private static Process StartJob(string folder, string name)
    {
        string path = Path.Combine(folder, $"{name}.json");
        File.WriteAllText(path, JsonSerializer.Serialize(new
        {
            DataDirectory = name,
            Calibration = new { Inputs = "in/rinex" },
            Stations = Site.PaperNetwork.Select(site => new { Mount = site.Name, SourcePassword = "secret" }),
        }));
        return Process.Start(new ProcessStartInfo("dotnet", [Run.ProductPath, "recalibrate", path, "--background"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
    }
}
