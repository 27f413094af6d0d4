using System.Diagnostics;
using System.Text.Json;
using MathNet.Numerics.Statistics;
using Microsoft.Extensions.Logging.Abstractions;
using RealtimeMultipath.Load;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>The service under load, beside relays that correct nothing: see docs/performance.md.</summary>
internal sealed class Latency(string folder)
{
    private static readonly (int Stations, int Rovers, double Rate, double Seconds)[] Shapes =
        [(1, 1, 100, 10), (1, 1000, 20, 10), (300, 10, 10, 10), (1, 1, 1, 30)];

    private readonly Script _script = new(File.ReadAllBytes(TestData.PathOf("rtcm3/septentrio_polarx5_STR1_msm7_eph_missingbeidou.rtcm3")));

    /// <param name="only">The numbers of the shapes, from 1; all if empty.</param>
    public void Compare(int rounds, int[] only)
    {
        string bare = Path.Combine(folder, "bare-relay");
        Run.Of("cc", ["-O2", Environment.GetEnvironmentVariable("BARE_RELAY") ?? TestData.PathOf("../tools/bare-relay.c"), "-o", bare]);
        Console.WriteLine(
            "| Stations x rovers | Hz | Relay | Median µs | 99 % µs | Median ratio | 99 % ratio | Corrected | Bad bytes |\n|---|---|---|---|---|---|---|---|---|");
        foreach ((int stations, int rovers, double rate, double seconds) in Shapes.Where((_, i) =>
            only.Length == 0 || only.Contains(i + 1)))
        {
            List<(string Name, Func<Relay> Start)> relays =
                [("bare", () => Relay.Bare(bare)), ("rtmultipath", () => Relay.Product(folder, stations, stations > 1 ? 2 : 1))];
            relays.AddRange(rovers == 1 && rate > 1 ? [("str2str", Relay.Str2str)] : []);

            // The bare relay last, since it ends after a minute without events.
            Relay[] Start() => [.. Enumerable.Reverse(relays).Select(relay => relay.Start()).ToList().AsEnumerable().Reverse()];
            LoadResult[][] results =
                [.. Enumerable.Range(0, rounds).Select(_ => Round(Start(), stations, rovers, rate, seconds))];
            foreach ((int i, (string name, _)) in relays.Index())
            {
                double Middle(Func<LoadResult[], double> figure) => results.Select(figure).Median();
                string Ratio(double percentile) =>
                    results.Select(round => (double)round[i].At(percentile) / round[0].At(percentile)).ToArray() is var all && i > 0
                        ? $"{all.Median():0.00} ({all.Min():0.00} to {all.Max():0.00})"
                        : "";
                Console.WriteLine(
                    $"| {stations} x {rovers} | {rate} | {name} | {Middle(round => round[i].At(50)):0} | {Middle(round => round[i].At(99)):0} "
                    + $"| {Ratio(50)} | {Ratio(99)} | {Middle(round => round[i].ChangedShare):0 %} "
                    + $"| {results.Sum(round => round[i].LostBytes + round[i].WrongBytes)} |");
            }
        }
    }

    /// <summary>What the threads that read, correct and send allocate once they are warm.</summary>
    public void Allocation()
    {
        const int Rate = 100, Seconds = 20;
        AllocationClock clock = new();
        RelayService service =
            new(SettingsFile.Read(Relay.Configure(folder, 1, 1, new HostPort("127.0.0.1", 0))), clock, NullLogger.Instance);
        service.StartAsync(default).GetAwaiter().GetResult();
        using LoadRun run = new(new LoadPlan(service.Addresses[0], 1, 10, Rate, Seconds) { WarmUpSeconds = 20 }, _script);
        run.Begin();
        long before = clock.StreamBytes;
        run.Play(Seconds, timed: true);
        Console.WriteLine($"{clock.StreamBytes - before} bytes in {Rate * Seconds} epochs to 10 rovers, of {before} bytes before them.");
        service.StopAsync(default).GetAwaiter().GetResult();
    }

    /// <summary>1,000 stations with ten rovers each at 1 Hz, after a tenth of that.</summary>
    public void Soak(int seconds)
    {
        Console.WriteLine(
            "| Stations x rovers | Bad bytes | Corrected | Median ms | 99 % ms | Processor µs per rover and epoch | Peak MB | MB by tenths |\n|---|---|---|---|---|---|---|---|");
        foreach ((int stations, int length) in ((int, int)[])[(100, Math.Min(seconds, 60)), (1000, seconds)])
        {
            using Relay relay = Relay.Product(folder, stations, cellDegrees: 2);
            List<(double Megabytes, double PeakMegabytes, TimeSpan Processor)> usage = [];
            LoadResult result = relay.Load(_script, stations, 10, 1, length, _ => usage.Add(relay.Usage));
            double cost = (usage[^1].Processor - usage[0].Processor).TotalMicroseconds / (usage.Count - 1) / (stations * 10);
            Console.WriteLine(
                $"| {stations} x 10 | {result.LostBytes + result.WrongBytes} | {result.ChangedShare:0 %} | {result.At(50) / 1e3:0.0} | {result.At(99) / 1e3:0.0} "
                + $"| {cost:0.0} | {usage[^1].PeakMegabytes:0} | {string.Join(' ', usage.Chunk(length / 10).Select(part => $"{part[^1].Megabytes:0}"))} |");
        }
    }

    /// <summary>A rover's latency while the job that the service would start calibrates nine stations.</summary>
    public void Busy(int rounds)
    {
        new NetworkSimulation(new Scenario(1) { Sites = Site.PaperNetwork, WriteRtcm = false }, Path.Combine(folder, "in"))
            .Write(5, _ => { });
        Console.WriteLine(
            "| Stations x rovers | Idle median µs | Calibrating | Ratio | Idle 99 % µs | Calibrating |\n|---|---|---|---|---|---|");
        foreach ((int stations, int rovers, double rate) in ((int, int, double)[])[(1, 1, 100), (9, 10, 20)])
        {
            (LoadResult Idle, LoadResult Busy)[] results = [.. Enumerable.Range(0, rounds).Select(round =>
            {
                LoadResult Measure()
                {
                    using Relay relay = Relay.Product(folder, stations);
                    return relay.Load(_script, stations, rovers, rate, 4);
                }

                LoadResult idle = Measure();
                using Process job = StartJob($"job-{stations}-{round}");
                LoadResult busy = Measure();
                bool lasted = !job.HasExited;
                job.Kill();
                return lasted ? (idle, busy) : throw new InvalidOperationException("The calibration ended before the measurement did.");
            })];
            double Middle(Func<(LoadResult Idle, LoadResult Busy), double> figure) => results.Select(figure).Median();
            Console.WriteLine(
                $"| {stations} x {rovers} | {Middle(pair => pair.Idle.At(50))} | {Middle(pair => pair.Busy.At(50))} "
                + $"| {Middle(pair => (double)pair.Busy.At(50) / pair.Idle.At(50)):0.00} | {Middle(pair => pair.Idle.At(99))} | {Middle(pair => pair.Busy.At(99))} |");
        }
    }

    // The machine's speed drifts within seconds, so the relays stay connected and take short turns.
    private LoadResult[] Round(Relay[] relays, int stations, int rovers, double rate, double seconds)
    {
        LoadRun[] runs = Array.ConvertAll(relays, relay => relay.Prepare(_script, stations, rovers, rate, seconds));
        try
        {
            Array.ForEach(runs, run => run.Begin());

            // At 1 Hz the runtime would still be compiling when the round ends. This stands for a few minutes of service.
            Array.ForEach(runs, run => run.Play(rate > 1 ? 0 : 3, timed: false, epochsPerSecond: 100));
            for (int turn = 0; turn < seconds; turn++)
            {
                Array.ForEach(runs, run => run.Play(1, timed: true));
            }

            return Array.ConvertAll(runs, run => run.Result);
        }
        finally
        {
            Array.ForEach(runs, run => run.Dispose());
            Array.ForEach(relays, relay => relay.Dispose());
        }
    }

    private Process StartJob(string name)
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
