namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Comes to a verdict on one map, and stays with it until the data clearly says otherwise.</summary>
internal sealed class Jury(Verdict verdict)
{
    /// <summary>Epochs between hearings: 5 minutes.</summary>
    public const int Interval = 10;

    private const double BreakEven = 0.5;

    // Calibration cannot test how a map is split between the carriers, and a real map that fits has shown only a third of its
    // geometry-free prediction. So that channel convicts only what shows next to none.
    private const double BreakEvenAlone = 0.1;

    // Slopes scatter more than their formal errors say, and there are 288 hearings a day.
    private const double SigmasToConvict = 2;
    private const double SigmasToConvictAlone = 3;
    private const double SigmasToAcquit = 2;
    private const double LargestSigma = 0.3;

    // A single hearing can be a fluke of the filter that was chosen for it.
    private const int HearingsToConvict = 2;

    // Under snow a map fits by chance now and then, but not for half an hour.
    private const int HearingsToAcquit = 6;

    // Where one window is too faint, as for a lone station, up to four hours count.
    private const int WindowsRemembered = 6;

    private readonly Queue<(long Epoch, Slope Slope)> _earlier = [];
    private (Verdict Leaning, int Hearings) _streak;
    private bool _isAlone;

    public Finding Finding { get; private set; } = new(verdict);

    /// <param name="typical">The median over the neighbours, which is reported, and brings a map back.</param>
    /// <param name="kindest">The neighbour that speaks best of the map, which must agree before it goes out.</param>
    public void Hear(long epoch, Slope typical, Slope kindest, int neighbours)
    {
        Slope slope = Finding.Verdict == Verdict.Misfits ? typical : kindest;
        if (_isAlone != (neighbours == 0))
        {
            _isAlone = neighbours == 0;
            _earlier.Clear();
        }

        while (_earlier.TryPeek(out (long Epoch, Slope) oldest) && Math.Abs(epoch - oldest.Epoch) > WindowsRemembered * Track.Window)
        {
            _earlier.Dequeue();
        }

        Slope lasting = Slope.Pool(_earlier.Where(old => old.Epoch <= epoch - Track.Window).Select(old => old.Slope).Append(slope));
        Slope heard = Leaning(slope) != Verdict.Undecided ? slope : lasting;
        (Verdict leaning, Verdict before) = (Leaning(heard), Finding.Verdict);
        _streak = (leaning, _streak.Leaning == leaning ? _streak.Hearings + 1 : 1);
        int needed = before == Verdict.Misfits ? HearingsToAcquit : leaning == Verdict.Misfits ? HearingsToConvict : 1;
        Verdict after = leaning == Verdict.Undecided || _streak.Hearings < needed ? before : leaning;
        if (after == Verdict.Misfits != (before == Verdict.Misfits))
        {
            // They describe a roof that is no more.
            _earlier.Clear();
        }
        else if (_earlier.All(old => old.Epoch <= epoch - Track.Window))
        {
            _earlier.Enqueue((epoch, slope));
        }

        Slope shown = _isAlone ? heard : typical;
        Finding = shown.Sigma <= 1 ? new Finding(after, shown.Value, shown.Sigma, typical.Squares.ChangePercent, neighbours) : new Finding(after);
    }

    private Verdict Leaning(Slope slope) =>
        slope.Sigma > LargestSigma ? Verdict.Undecided
        : slope.Value + ((_isAlone ? SigmasToConvictAlone : SigmasToConvict) * slope.Sigma) < (_isAlone ? BreakEvenAlone : BreakEven)
            ? Verdict.Misfits
        : slope.Value - (SigmasToAcquit * slope.Sigma) > (_isAlone ? BreakEvenAlone : BreakEven) ? Verdict.Fits
        : Verdict.Undecided;
}
