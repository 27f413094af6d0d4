using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Measuring;

namespace RealtimeMultipath.Cli.Bench.Reports;

/// <summary>Every delivery as a row of CSV: see docs/bench.md.</summary>
internal static class SampleFile
{
    private const string Head = "relay,round,epoch,station,rover,sent_s,latency_us,to_service_us,correcting_us,sending_us,to_rover_us";

    public static void Write(TextWriter output, IEnumerable<Series> all)
    {
        output.Write($"{Head}\n");
        foreach (Series series in all)
        {
            foreach ((int index, Turn turn) in series.Turns.Index())
            {
                WriteTurn(output, $"{series.Name},{index + 1}", turn);
            }
        }
    }

    private static void WriteTurn(TextWriter output, string relayAndRound, Turn turn)
    {
        long firstWrittenAt = turn.Load.Deliveries.Min(delivery => delivery.WrittenAt);
        foreach (Delivery delivery in turn.Load.Deliveries)
        {
            double sentSeconds = Delivery.MicrosecondsBetween(firstWrittenAt, delivery.WrittenAt) / 1e6;
            string stages = turn.StagesOf(delivery) is { } parts
                ? $"{parts.ToService:0.0},{parts.Correcting:0.0},{parts.Sending:0.0},{parts.ToRover:0.0}"
                : ",,,";
            output.Write($"{relayAndRound},{delivery.Epoch + 1},{delivery.Station + 1},{delivery.Rover + 1},");
            output.Write($"{sentSeconds:0.000000},{delivery.Microseconds:0.0},{stages}\n");
        }
    }
}
