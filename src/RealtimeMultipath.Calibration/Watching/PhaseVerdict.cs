namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Comes to a verdict on one map, and stays with it until the data clearly says otherwise.</summary>
internal sealed class PhaseVerdict(Verdict verdict)
{
    /// <summary>Epochs between tests: 5 minutes.</summary>
    public const int Interval = 10;

    private const double BreakEven = 0.5;

    // Calibration cannot test how a map is split between the carriers, and a real map that fits has shown only a third of its
    // geometry-free prediction. So that channel rejects only what shows next to none.
    private const double BreakEvenAlone = 0.1;

    // Scale factors scatter more than their formal errors say, and there are 288 tests a day.
    private const double SigmasToReject = 2;
    private const double SigmasToRejectAlone = 3;
    private const double SigmasToAccept = 2;
    private const double LargestSigma = 0.3;

    // A single test can be a fluke of the filter that was chosen for it.
    private const int TestsToReject = 2;

    // Under snow a map fits by chance now and then, but not for half an hour.
    private const int TestsToAccept = 6;

    // Where one window is too faint, as for a lone station, up to four hours count.
    private const int WindowsRemembered = 6;

    private readonly Queue<(long Epoch, ScaleFactor Estimate)> _earlier = [];
    private (Verdict Indication, int Tests) _streak;
    private bool _isAlone;

    public Finding Finding { get; private set; } = new(verdict);

    /// <param name="typical">The median over the neighbours, which is reported, and brings a map back.</param>
    /// <param name="highest">The neighbour that shows most of the map, which must agree before it goes out.</param>
    public void Test(long epoch, ScaleFactor typical, ScaleFactor highest, int neighbours)
    {
        ScaleFactor estimate = Finding.Verdict == Verdict.Misfits ? typical : highest;
        if (_isAlone != (neighbours == 0))
        {
            _isAlone = neighbours == 0;
            _earlier.Clear();
        }

        while (_earlier.TryPeek(out (long Epoch, ScaleFactor) oldest)
            && Math.Abs(epoch - oldest.Epoch) > WindowsRemembered * PhaseHistory.Window)
        {
            _earlier.Dequeue();
        }

        ScaleFactor lasting =
            ScaleFactor.Pool(_earlier.Where(old => old.Epoch <= epoch - PhaseHistory.Window).Select(old => old.Estimate).Append(estimate));
        ScaleFactor decisive = Indication(estimate) != Verdict.Undecided ? estimate : lasting;
        (Verdict indication, Verdict before) = (Indication(decisive), Finding.Verdict);
        _streak = (indication, _streak.Indication == indication ? _streak.Tests + 1 : 1);
        int needed = before == Verdict.Misfits ? TestsToAccept : indication == Verdict.Misfits ? TestsToReject : 1;
        Verdict after = indication == Verdict.Undecided || _streak.Tests < needed ? before : indication;
        if (after == Verdict.Misfits != (before == Verdict.Misfits))
        {
            // They describe a roof that is no more.
            _earlier.Clear();
        }
        else if (_earlier.All(old => old.Epoch <= epoch - PhaseHistory.Window))
        {
            _earlier.Enqueue((epoch, estimate));
        }

        ScaleFactor shown = _isAlone ? decisive : typical;
        Finding =
            shown.Sigma <= 1 ? new Finding(after, shown.Value, shown.Sigma, typical.Squares.ChangePercent, neighbours) : new Finding(after);
    }

    private Verdict Indication(ScaleFactor estimate) =>
        estimate.Sigma > LargestSigma ? Verdict.Undecided
        : estimate.Value + ((_isAlone ? SigmasToRejectAlone : SigmasToReject) * estimate.Sigma) < (_isAlone ? BreakEvenAlone : BreakEven)
            ? Verdict.Misfits
        : estimate.Value - (SigmasToAccept * estimate.Sigma) > (_isAlone ? BreakEvenAlone : BreakEven) ? Verdict.Fits
        : Verdict.Undecided;
}
