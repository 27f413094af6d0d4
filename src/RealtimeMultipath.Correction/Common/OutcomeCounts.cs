namespace RealtimeMultipath.Correction;

/// <summary>Phase observations by outcome. One thread counts; any may read.</summary>
public sealed class OutcomeCounts
{
    private readonly long[] _counts = new long[Enum.GetValues<Outcome>().Length];

    public long Total => _counts.Sum();

    /// <summary>The reasons that occurred, the commonest first.</summary>
    public IEnumerable<(Outcome Reason, long Count)> Skipped => Enum.GetValues<Outcome>()
        .Where(outcome => outcome != Outcome.Corrected && this[outcome] > 0)
        .Select(outcome => (outcome, this[outcome]))
        .OrderByDescending(pair => pair.Item2);

    public long this[Outcome outcome] => _counts[(int)outcome];

    internal void Add(Outcome outcome, int count = 1) => _counts[(int)outcome] += count;
}
