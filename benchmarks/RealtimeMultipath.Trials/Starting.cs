using System.Net.Sockets;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Relays;

namespace RealtimeMultipath.Trials;

/// <summary>Stations with maps of 0.25°: a first start, and a restart after a kill. See docs/performance.md.</summary>
internal static class Starting
{
    private const int EpochsAfter = 3;
    private const int MaxEpochs = 300;

    public static void Measure(string folder, int rounds, int stations)
    {
        (string[] maps, Script script) = (TrialMaps.Write(folder, stations, 0.25), Script.Simulated());
        (string Name, List<double[]> Rounds)[] starts = [("First", []), ("After a kill", [])];
        Table.Head("Start", "Listening s", "All relayed s", "All maps applied s", "All corrected s", "Anonymous MB", "Resident MB");
        static void Row(string name, double[] figures) =>
            Table.Row([name, .. figures[..4].Select(seconds => $"{seconds:0.00}"), .. figures[4..].Select(size => $"{size:0}")]);
        for (int round = 1; round <= rounds; round++)
        {
            string data = Path.Combine(folder, "data");
            foreach ((string name, List<double[]> results) in starts)
            {
                using RelayProcess service = Relays.Product(maps, data);
                results.Add(Play(service, script, stations));
                Row($"{name}, round {round}", results[^1]);
            }

            Directory.Delete(data, recursive: true);
        }

        Array.ForEach(starts, start => Row($"{start.Name}, median", Table.Medians(start.Rounds)));
    }

    // At 1 Hz from the moment that it listens. A stream counts as corrected once an epoch comes back with other phases.
    private static double[] Play(RelayProcess service, Script script, int stations)
    {
        LoadPlan plan = service.Plan(stations, 1, 1, 0);
        Socket[] sources = [.. Enumerable.Range(0, stations).Select(station => Handshake.Source(plan, station))];
        Socket[] rovers = [.. Enumerable.Range(0, stations).Select(station => Handshake.Rover(plan, station))];
        var preface = Epoch.Unchanging([.. script.Preface.SelectMany(part => part.Bytes)]);
        int CountChanged(Epoch epoch)
        {
            Array.ForEach(sources, source => source.Send(epoch.Bytes));
            byte[] came = new byte[epoch.Bytes.Length];
            return rovers.Count(rover =>
            {
                using NetworkStream stream = new(rover);
                stream.ReadExactly(came);
                return epoch.CountWrong(came, 0) == 0 ? !came.SequenceEqual(epoch.Bytes) : throw new InvalidDataException("Wrong bytes.");
            });
        }

        CountChanged(preface);
        (double relayed, double corrected, double anonymous, double resident) = (service.Seconds, double.NaN, 0, 0);
        for (int i = 0, left = EpochsAfter; left > 0 && i < MaxEpochs; i++, left -= double.IsNaN(corrected) ? 0 : 1)
        {
            Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, relayed + i - service.Seconds)));
            corrected = CountChanged(script.Epochs[i]) == stations && double.IsNaN(corrected) ? service.Seconds : corrected;
            (anonymous, resident) = (Math.Max(anonymous, service.PrivateMegabytes), Math.Max(resident, service.ResidentMegabytes));
        }

        Array.ForEach([.. sources, .. rovers], socket => socket.Dispose());
        return [service.ListeningSeconds, relayed, service.WaitForMaps(), corrected, anonymous, resident];
    }
}
