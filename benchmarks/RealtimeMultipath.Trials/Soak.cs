using RealtimeMultipath.Load;

namespace RealtimeMultipath.Trials;

/// <summary>1,000 stations with ten rovers each at 1 Hz, after a tenth of that: see docs/performance.md.</summary>
internal static class Soak
{
    private const int RoversEach = 10;

    public static void Measure(string folder, int seconds)
    {
        Table.Head(
            "Stations x rovers", "Bad bytes", "Corrected", "Median ms", "99 % ms", "µs per rover and epoch", "Peak MB", "MB by tenths");
        Measure(folder, 100, Math.Min(seconds, 60));
        Measure(folder, 1000, seconds);
    }

    private static void Measure(string folder, int stations, int seconds)
    {
        using Relay relay = Relay.Product(folder, stations, cellDegrees: 2);
        List<(double Megabytes, double PeakMegabytes, TimeSpan Processor)> usage = [];
        LoadResult result = relay.Load(stations, RoversEach, 1, seconds, _ => usage.Add(relay.Usage));
        Table.Row(
            $"{stations} x {RoversEach}",
            result.BadBytes,
            $"{result.ChangedShare:0 %}",
            $"{result.At(50) / 1e3:0.0}",
            $"{result.At(99) / 1e3:0.0}",
            $"{(usage[^1].Processor - usage[0].Processor).TotalMicroseconds / (usage.Count - 1) / (stations * RoversEach):0.0}",
            $"{usage[^1].PeakMegabytes:0}",
            string.Join(' ', usage.Chunk(seconds / 10).Select(part => $"{part[^1].Megabytes:0}")));
    }
}
