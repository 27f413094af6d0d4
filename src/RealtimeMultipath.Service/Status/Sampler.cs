using System.Collections.Concurrent;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Service.Stations;

namespace RealtimeMultipath.Service.Status;

/// <summary>Keeps the stations' histories for the web page, by reading their counters as the page does.</summary>
internal sealed class Sampler(TimeProvider time)
{
    private readonly ConcurrentDictionary<string, StationHistory> _histories = [];

    /// <summary>For any thread.</summary>
    public StationHistory Of(Station station) => _histories.GetOrAdd(station.Settings.Mount, _ => new StationHistory());

    public void Sample(IReadOnlyCollection<Station> stations)
    {
        DateTimeOffset now = time.GetUtcNow();
        foreach (Station station in stations)
        {
            Of(station).Add(now, station.Status(GpsTime.FromUtc(now)), station.Pipeline.Corrector.Stream.Bytes);
            station.Pipeline.Output.Profile.EndIdleWatch(now);
        }

        foreach (string gone in _histories.Keys.Except(stations.Select(station => station.Settings.Mount)))
        {
            _histories.TryRemove(gone, out _);
        }
    }
}
