using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Cli.Bench.Reports;

/// <summary>Reasons not to trust a benchmark's figures.</summary>
internal static class BenchCautions
{
    // The bare relay does the same work in every round, so a larger spread is the machine's.
    private const double WidestBaselineSpread = 1.5;
    private const double LeastCorrectedShare = 0.9;

    // One epoch in a hundred is enough to move the 99th percentile.
    private const double TailShare = 0.01;

    public static string[] Of(BenchReport report)
    {
        // An epoch that is slow for one rover is slow for all, so more rovers do not make up for few epochs.
        int epochs = report.Load.Epochs * report.Rounds.Count;
        string?[] cautions =
        [
            LatencyCautions.FewEpochs(epochs, "Give a longer --duration, or more --rounds."),
            LatencyCautions.BusyHost(report.Host.OthersShare),
            UnsteadyHost([.. report.Rounds.Select(round => round.Baseline.MedianUs)]),
            LateSender(Math.Max(report.Service.LateEpochs, report.BareRelay.LateEpochs), epochs),
            LittleCorrected(report.Service.CorrectedShare),
            ShortStream(report.Load.StreamEpochs, report.Load.Epochs),
        ];
        return [.. cautions.OfType<string>()];
    }

    public static string? UnsteadyHost(double[] baselineMediansUs) =>
        baselineMediansUs.Max() > WidestBaselineSpread * baselineMediansUs.Min()
            ? $"The bare relay's median moved from {baselineMediansUs.Min():0} to {baselineMediansUs.Max():0} µs between rounds. "
                + "This machine's speed is unsteady, so the ratios are rough."
            : null;

    public static string? LateSender(int lateEpochs, int epochs) =>
        lateEpochs > TailShare * epochs
            ? $"{lateEpochs} of {epochs} epochs were sent more than one interval late, so the figures include queueing. "
                + "Give a lower --rate, or fewer stations or rovers."
            : null;

    public static string? LittleCorrected(double correctedShare) =>
        correctedShare < LeastCorrectedShare
            ? $"Only {correctedShare:0 %} of the epochs came back corrected, and the others took less work. The stream may lack orbits "
                + "(--nav) or a position (--position), or the map may be another station's. 'inspect CAPTURE --map MAP' tells why."
            : null;

    public static string? ShortStream(int streamEpochs, int playedEpochs)
    {
        int restarts = (playedEpochs - 1) / streamEpochs;
        string times = restarts == 1 ? "once" : $"{restarts} times";
        return restarts >= TailShare / 2 * playedEpochs
            ? $"The capture has only {streamEpochs} epochs, so its time jumps back {times} in a round. The epochs after a jump "
                + "cannot be prepared ahead, which raises the 99th percentile. Give a longer capture."
            : null;
    }
}
