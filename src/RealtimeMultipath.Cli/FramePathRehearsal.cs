using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Unattended;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.Cli;

/// <summary>Gives the service's warm-ups simulated epochs, and tells them which kinds of mount it has.</summary>
internal static class FramePathRehearsal
{
    // The runtime optimises for the branches that it has seen taken, so most of these should be ordinary epochs and not a stream's first.
    private const int FrameEpochs = 12;

    // Enough for the watchdog to collect a stretch of a satellite's pass, and to test it.
    private const int WatchedEpochs = 30;

    public static void Run(ServiceSettings settings)
    {
        Pauses pauses = new();
        IEnumerable<FilteredSettings> filtered = settings.Stations.SelectMany(one => one.FilteredMounts);
        WarmUp.Run(
            RecentEpochs(FrameEpochs, stepSeconds: 1),
            pauses.Take,
            cleans: settings.Stations.Any(one => one.HasCleanMounts),
            [.. filtered.Select(mount => mount.Conversion).OfType<ConversionOptions>()]);
        BackgroundWarmUp.Run(EpochsToWatch(), pauses.Take);
    }

    public static byte[][] EpochsToWatch() => RecentEpochs(WatchedEpochs, BackgroundWarmUp.EpochSeconds);

    // They lie on whole multiples of the step, and end at the present.
    private static byte[][] RecentEpochs(int count, int stepSeconds)
    {
        var station = SimulatedStation.Example(seed: 1);
        long stepTicks = stepSeconds * TimeSpan.TicksPerSecond;
        long lastStep = GpsTime.FromUtc(DateTimeOffset.UtcNow).Ticks / stepTicks;
        return [.. Enumerable.Range(1 - count, count).Select(step => station.NextEpoch(new GpsTime((lastStep + step) * stepTicks)))];
    }

    /// <summary>The moments between plays, in which the runtime compiles and the plays' garbage is collected.</summary>
    private sealed class Pauses
    {
        // Left alone, the garbage would grow to 10 MB and stay, since a service that runs allocates too little to start a collection.
        private const long MostGarbageBytes = 2 << 20;

        private long _collectedAtBytes = GC.GetAllocatedBytesForCurrentThread();

        public void Take()
        {
            long allocatedBytes = GC.GetAllocatedBytesForCurrentThread();
            if (allocatedBytes - _collectedAtBytes > MostGarbageBytes)
            {
                GC.Collect(generation: 0);
                _collectedAtBytes = allocatedBytes;
            }

            Thread.Sleep(TimeSpan.FromMilliseconds(5));
        }
    }
}
