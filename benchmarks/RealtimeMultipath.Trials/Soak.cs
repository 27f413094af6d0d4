using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Relays;

namespace RealtimeMultipath.Trials;

/// <summary>100 and 1,000 stations in turn, each with a map of 0.5° and ten rovers, at 1 Hz: see docs/performance.md.</summary>
internal static class Soak
{
    private const int RoversEach = 10;

    public static void Measure(string folder, int rounds, int seconds)
    {
        (int Stations, List<double[]> Rounds)[] sizes = [(100, []), (1000, [])];
        string data = Path.Combine(TrialMaps.Folder(folder), "soak-data");
        string[] maps = TrialMaps.Write(folder, sizes[^1].Stations, 0.5);

        // Every round then starts from compiled maps.
        using (RelayProcess first = Relays.Product(maps, data))
        {
            first.WaitForMaps();
        }

        var script = Script.Simulated();
        Table.Head("Stations x rovers", "Bad bytes", "Corrected %", "Median ms", "99 % ms", "Processor %", "Anonymous MB", "Resident MB");
        for (int round = 1; round <= rounds; round++)
        {
            foreach ((int stations, List<double[]> results) in sizes)
            {
                using RelayProcess service = Relays.Product(maps[..stations], data);
                results.Add(Play(service, service.Plan(stations, RoversEach, 1, seconds), script));
                Table.Row($"{stations} x {RoversEach}, round {round}", Table.Cells(results[^1]));
            }
        }

        double[][] medians = Array.ConvertAll(sizes, size => Table.Medians(size.Rounds));
        foreach (((int stations, List<double[]> results), double[] median) in sizes.Zip(medians))
        {
            Table.Row($"{stations} x {RoversEach}, median", $"{results.Sum(round => round[0])} in all", Table.Cells(median[1..]));
        }

        Table.Row("Ratio", "", "", Table.Cells(medians[1].Zip(medians[0], (large, small) => large / small).Skip(2)));
    }

    private static double[] Play(RelayProcess service, LoadPlan plan, Script script)
    {
        // Until the map files have been checked too.
        service.WaitForMaps();
        for (double before = 0; service.ProcessorSeconds - before > 0.05; Thread.Sleep(TimeSpan.FromSeconds(1)))
        {
            before = service.ProcessorSeconds;
        }

        List<(double Seconds, double Processor, double Anonymous, double Resident)> usage = [];
        using LoadRun run = new(plan, script);
        LoadResult result =
            run.Run(() => usage.Add((service.Seconds, service.ProcessorSeconds, service.PrivateMegabytes, service.ResidentMegabytes)));
        return
        [
            result.BadBytes, 100 * result.ChangedShare, result.At(50) / 1e3, result.At(99) / 1e3,
            100 * (usage[^1].Processor - usage[0].Processor) / (usage[^1].Seconds - usage[0].Seconds),
            usage.Max(one => one.Anonymous), usage.Max(one => one.Resident),
        ];
    }
}
