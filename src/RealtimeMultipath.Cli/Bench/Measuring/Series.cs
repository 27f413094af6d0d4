using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Cli.Bench.Measuring;

/// <summary>One relay's turns, one for each round.</summary>
internal sealed record Series(string Name, IReadOnlyList<Turn> Turns)
{
    /// <summary>The latency of every delivery of all rounds, in ascending order.</summary>
    public double[] SortedMicroseconds { get; } = [.. Turns.SelectMany(turn => turn.SortedMicroseconds).Order()];

    public long BadBytes => Turns.Sum(turn => turn.Load.BadBytes);

    /// <summary>Of the deliveries, those that came with other phases than were sent.</summary>
    public double CorrectedShare => Turns.Average(turn => turn.Load.ChangedShare);

    /// <summary>For each round, a percentile of this relay's latency over the same percentile of the baseline's.</summary>
    public double[] RatiosTo(Series baseline, double percent) =>
    [
        .. Turns.Zip(baseline.Turns, (own, bare) =>
            Math.Round(Percentile.Of(own.SortedMicroseconds, percent) / Percentile.Of(bare.SortedMicroseconds, percent), 3)),
    ];
}
