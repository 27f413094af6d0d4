using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Cli.Bench.Measuring;

/// <summary>The parts of one delivery through the service, in microseconds. They add up to its latency.</summary>
/// <param name="ToService">From the station's write until the service has read the bytes.</param>
/// <param name="Correcting">Finding the frames, patching their phases, and making their checksums anew.</param>
/// <param name="Sending">Writing to the station's rovers, until all are served or this one has read.</param>
/// <param name="ToRover">From then until the rover has read.</param>
internal readonly record struct Stages(double ToService, double Correcting, double Sending, double ToRover)
{
    /// <summary>The clock that both processes read is the system's, so their readings can be compared.</summary>
    /// <param name="blocks">What the service has read from the delivery's station, in order.</param>
    /// <returns>Null if no block holds the epoch's last byte.</returns>
    public static Stages? Of(Delivery delivery, BlockTimes[] blocks)
    {
        int place = blocks.AsSpan().BinarySearch(new StreamPlace(delivery.StreamBytes));
        place = place < 0 ? ~place : place;
        if (place == blocks.Length)
        {
            return null;
        }

        // A rover can have its bytes while the service is still writing to the others.
        BlockTimes block = blocks[place];
        long sentAt = Math.Min(block.SentAt, delivery.ReceivedAt);
        return new Stages(
            Delivery.MicrosecondsBetween(delivery.WrittenAt, block.ArrivedAt),
            Delivery.MicrosecondsBetween(block.ArrivedAt, block.CorrectedAt),
            Delivery.MicrosecondsBetween(block.CorrectedAt, sentAt),
            Delivery.MicrosecondsBetween(sentAt, delivery.ReceivedAt));
    }

    private readonly struct StreamPlace(long bytes) : IComparable<BlockTimes>
    {
        public int CompareTo(BlockTimes block) => bytes.CompareTo(block.StreamBytes);
    }
}
