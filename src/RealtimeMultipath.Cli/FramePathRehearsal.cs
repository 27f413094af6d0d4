using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.Cli;

/// <summary>Gives <see cref="WarmUp"/> simulated epochs, and tells it which kinds of mount the service has.</summary>
internal static class FramePathRehearsal
{
    public static void Run(ServiceSettings settings)
    {
        (SimulatedStation station, GpsTime now) = (SimulatedStation.Example(seed: 1), GpsTime.FromUtc(DateTimeOffset.UtcNow));
        byte[][] epochs = [.. Enumerable.Range(0, 4).Select(second => station.NextEpoch(now.AddSeconds(second)))];
        IEnumerable<FilteredSettings> filtered = settings.Stations.SelectMany(one => one.FilteredMounts);
        WarmUp.Run(
            epochs,
            () => Thread.Sleep(5),
            cleans: settings.Stations.Any(one => one.HasCleanMounts),
            [.. filtered.Select(mount => mount.Conversion).OfType<ConversionOptions>()]);
    }
}
