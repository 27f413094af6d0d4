using Microsoft.Extensions.Logging.Abstractions;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Relays;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Trials;

/// <summary>What the threads that read, correct and send allocate once they are warm.</summary>
internal static class Allocation
{
    private const int Rate = 100;
    private const int Seconds = 20;

    public static void Measure(string folder)
    {
        Measure(folder, TrialMaps.Write(folder, 1, 1), cleans: false);
        Measure(folder, TrialMaps.WriteLayered(folder, 1, 1), cleans: true);
    }

    private static void Measure(string folder, string[] maps, bool cleans)
    {
        string kind = cleans ? "clean" : "ordinary";
        AllocationClock clock = new();
        ServiceSettings settings = SettingsFile.Read(new ServiceSetup(maps) { HasCleanMounts = cleans }.Write(Path.Combine(folder, kind)));
        RelayService service = new(settings, clock, NullLogger.Instance);
        service.StartAsync(default).GetAwaiter().GetResult();
        service.WaitForMapsAsync().GetAwaiter().GetResult();
        LoadPlan plan = new(service.Addresses[0], 1, 10, Rate, Seconds)
        {
            WarmUpSeconds = 20,
            RoverMountSuffix = cleans ? ServiceSetup.CleanSuffix : "",
        };
        using LoadRun run = new(plan, Script.Simulated());
        run.Begin();
        long before = clock.StreamBytes;
        run.Play(Seconds, timed: true);
        Console.WriteLine(
            $"{kind} mount: {clock.StreamBytes - before} bytes in {Rate * Seconds} epochs to 10 rovers, of {before} bytes before them. "
            + $"{run.Result.Microseconds.TotalCount} epochs arrived, with {run.Result.BadBytes} bad bytes.");
        service.StopAsync(default).GetAwaiter().GetResult();
    }

    /// <summary>The frame path asks for the time after its last send, which lets this look at its thread from inside.</summary>
    private sealed class AllocationClock : TimeProvider
    {
        public long StreamBytes { get; private set; }

        public override long GetTimestamp()
        {
            if (Thread.CurrentThread.Name == "streams")
            {
                StreamBytes = GC.GetAllocatedBytesForCurrentThread();
            }

            return base.GetTimestamp();
        }
    }
}
