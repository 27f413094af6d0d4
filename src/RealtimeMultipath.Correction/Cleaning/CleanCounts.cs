namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>What became of the signals of a clean stream, each counted once an epoch. One thread counts; any may read.</summary>
internal sealed class CleanCounts
{
    private readonly long[] _held = new long[HoldReasons.All.Count + 1];

    /// <summary>Signals that went on to rovers.</summary>
    public long Kept => _held[(int)HoldReason.None];

    public long Held => _held.Sum() - Kept;

    /// <summary>Of those kept: their phase was corrected by the map.</summary>
    public long PhasesCorrected { get; private set; }

    /// <summary>Of those kept: their code was corrected by the map.</summary>
    public long CodesMapped { get; private set; }

    /// <summary>Of those kept: they could not be judged, for want of an orbit, a date or a position.</summary>
    public long Unjudged { get; private set; }

    /// <summary>
    /// Of those kept: the phase may have wound by a cycle, so its lock time was restarted although the receiver's ran on.
    /// </summary>
    public long WindingRestarts { get; private set; }

    /// <summary>The reasons that occurred, the commonest first.</summary>
    public IEnumerable<(HoldReason Reason, long Count)> HeldByReason => HoldReasons.All
        .Select(reason => (Reason: reason, Count: this[reason]))
        .Where(pair => pair.Count > 0)
        .OrderByDescending(pair => pair.Count);

    public long this[HoldReason reason] => _held[(int)reason];

    public void Add(SignalState signal)
    {
        _held[(int)signal.Held]++;
        if (signal.Held != HoldReason.None)
        {
            return;
        }

        PhasesCorrected += signal.Mapped.HasPhase && signal.Phase.IsPresent ? 1 : 0;
        CodesMapped += signal.Mapped.HasCode && signal.HasCode ? 1 : 0;
        Unjudged += signal.IsLocated ? 0 : 1;
        WindingRestarts += signal.Phase.HasWound ? 1 : 0;
    }
}
