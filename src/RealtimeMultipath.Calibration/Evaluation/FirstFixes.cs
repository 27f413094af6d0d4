namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>How one start of a rover ended.</summary>
/// <param name="Seconds">From its first epoch to its first fix.</param>
internal readonly record struct FirstFix(FixVerdict Verdict, int Seconds);

/// <summary>
/// The first fixes of a rover that is switched on afresh every ten minutes. It may move, takes an epoch every half minute, and keeps
/// each float ambiguity for as long as both locks hold.
/// </summary>
/// <param name="Right">The fraction of the starts whose first fix is right.</param>
/// <param name="Wrong">The fraction whose first fix is wrong. The rest had none in their ten minutes.</param>
/// <param name="MedianSeconds">By when half of all starts have fixed rightly; null if fewer ever do.</param>
internal sealed record FirstFixes(int Starts, double Right, double Wrong, int? MedianSeconds)
{
    public const int RestartMinutes = 10;

    /// <param name="seconds">Of one day, in order.</param>
    /// <param name="epochs">For each of those; null where the satellites are too few.</param>
    public static FirstFix[] Run(int[] seconds, RoverEpoch?[] epochs)
    {
        int[][] starts =
            [.. Enumerable.Range(0, seconds.Length).GroupBy(i => seconds[i] / (60 * RestartMinutes), (_, all) => all.ToArray())];
        return InParallel.Map(starts, start =>
        {
            FloatAmbiguities ambiguities = new();
            foreach (int i in start)
            {
                if (epochs[i] is not { } epoch)
                {
                    continue;
                }

                ambiguities.Add(epoch);
                if (ambiguities.Fix() is { } error)
                {
                    return new FirstFix(FixVerdicts.Of(error), seconds[i] - seconds[start[0]]);
                }
            }

            return new FirstFix(FixVerdict.None, 0);
        });
    }

    public static FirstFixes Of(IReadOnlyList<FirstFix> starts)
    {
        int[] rightSeconds = [.. starts.Where(start => start.Verdict == FixVerdict.Right).Select(start => start.Seconds).Order()];
        int middle = (starts.Count - 1) / 2;
        return new FirstFixes(
            starts.Count,
            (double)rightSeconds.Length / starts.Count,
            (double)starts.Count(start => start.Verdict == FixVerdict.Wrong) / starts.Count,
            middle < rightSeconds.Length ? rightSeconds[middle] : null);
    }
}
