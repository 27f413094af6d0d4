using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A simulated receiver at 1 Hz.</summary>
internal sealed class TestReceiver(int seed, GpsTime start)
{
    private readonly SimulatedStation _station = SimulatedStation.Example(seed);
    private int _epochs;

    public int SentBytes { get; private set; }

    public static TestReceiver Live(int seed) =>
        new(seed, new GpsTime(GpsTime.FromUtc(DateTimeOffset.UtcNow).Ticks / TimeSpan.TicksPerSecond * TimeSpan.TicksPerSecond));

    /// <summary>Twelve epochs from 2024-05-06 07:08.</summary>
    public static byte[] Recording()
    {
        TestReceiver receiver = new(3, GpsTime.FromCalendar(new DateTime(2024, 5, 6, 7, 8, 0)));
        return [.. Enumerable.Range(0, 12).SelectMany(_ => receiver.NextEpoch())];
    }

    public byte[] NextEpoch()
    {
        byte[] epoch = _station.NextEpoch(start.AddSeconds(_epochs++));
        SentBytes += epoch.Length;
        return epoch;
    }
}
