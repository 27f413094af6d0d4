using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Relays;

namespace RealtimeMultipath.Cli.Bench.Measuring;

/// <summary>What one relay has done in one round, from its start to its last epoch.</summary>
internal sealed record Turn(LoadResult Load)
{
    /// <summary>The latency of every delivery, in ascending order.</summary>
    public double[] SortedMicroseconds { get; } = [.. Load.Deliveries.Select(delivery => delivery.Microseconds).Order()];

    /// <summary>From the start of the process until the stations began to connect.</summary>
    public double StartSeconds { get; init; }

    /// <summary>Of one core, while the timed epochs flowed.</summary>
    public double ProcessorShare { get; init; }

    public double PrivateMegabytes { get; init; }

    public double ResidentMegabytes { get; init; }

    /// <summary>Of all cores, what other programs took meanwhile. Null where the system does not tell.</summary>
    public double? OthersShare { get; init; }

    /// <summary>Null for any relay but our own service.</summary>
    public InsideView? Inside { get; init; }

    public Stages? StagesOf(Delivery delivery) => Inside is null ? null : Stages.Of(delivery, Inside.Blocks[delivery.Station]);
}
