using HdrHistogram;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <param name="Microseconds">From the write of an epoch to its last byte at each rover.</param>
/// <param name="LostBytes">Sent, and never received.</param>
/// <param name="WrongBytes">Received in the wrong place, or changed outside phases and checksums, or never sent.</param>
/// <param name="ChangedShare">Of the timed epochs, those that came with other phases.</param>
internal sealed record LoadResult(LongHistogram Microseconds, long ReceivedBytes, long LostBytes, long WrongBytes, double ChangedShare)
{
    /// <summary>The timed ones, if the plan keeps them.</summary>
    public IReadOnlyList<Delivery> Deliveries { get; init; } = [];

    /// <summary>Timed epochs that left more than one interval after their time, because the sender could not keep up.</summary>
    public int LateEpochs { get; init; }

    public long BadBytes => LostBytes + WrongBytes;

    public long At(double percentile) => Microseconds.TotalCount == 0 ? 0 : Microseconds.GetValueAtPercentile(percentile);
}
