namespace RealtimeMultipath.Service.Probing;

/// <summary>Reasons not to trust measured latencies, for <c>probe</c> and <c>bench</c>. Each is null where it does not apply.</summary>
internal static class LatencyCautions
{
    // A percentile means little until this many epochs lie beyond it.
    private const int EpochsBeyond = 5;
    private const int EpochsForMedian = 2 * EpochsBeyond;
    private const int EpochsForP90 = 10 * EpochsBeyond;
    private const int EpochsForP99 = 100 * EpochsBeyond;

    // Beyond this share of all cores, a thread that wakes often finds its core taken.
    private const double BusyShare = 0.1;

    public static string? FewEpochs(int epochs, string remedy)
    {
        string? tooFewFor = epochs switch
        {
            < EpochsForMedian => $"any percentile: the median needs {EpochsForMedian}, and the 99th percentile {EpochsForP99}",
            < EpochsForP90 => $"the 90th and 99th percentiles, which need {EpochsForP90} and {EpochsForP99}",
            < EpochsForP99 => $"the 99th percentile, which needs {EpochsForP99}",
            _ => null,
        };
        string counted = epochs == 1 ? "1 epoch is" : $"{epochs} epochs are";
        return tooFewFor is null ? null : $"{counted} too few for {tooFewFor}. {remedy}";
    }

    /// <param name="othersShare">Of all cores, what other programs took during the measurement.</param>
    public static string? BusyHost(double? othersShare) =>
        othersShare > BusyShare
            ? $"This machine was busy: other programs took {othersShare:0 %} of its processor time. That delays epochs at random, "
                + "above all in the high percentiles. Measure again when it is idle."
            : null;

    /// <param name="earlyEpochs">Those whose corrected copy came before the raw one.</param>
    public static string? NegativeLatency(int earlyEpochs, int epochs, double leastMicroseconds) =>
        earlyEpochs > 0
            ? $"In {earlyEpochs} of {epochs} epochs the corrected stream came first, by up to {-leastMicroseconds:0.#} µs. A negative "
                + "latency means that the raw copy was delayed on its own way here, and every figure may be off by as much. "
                + "Take the raw stream from its source and not from a RawMount, and run probe close to the service."
            : null;
}
