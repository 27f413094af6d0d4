namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Keeps the phase test's verdict on one map, and the earlier tests that bear on it. <see cref="PhaseRules"/> decides.</summary>
internal sealed class PhaseVerdict(Verdict verdict)
{
    /// <summary>Epochs between tests: 5 minutes.</summary>
    public const int Interval = 10;

    // Each test looks back over one window of 40 minutes. Where that is too faint, as for a lone station, up to four hours count.
    private const int WindowsRemembered = 6;

    // A scale factor with a larger standard deviation is not worth showing.
    private const double LargestSigmaShown = 1;

    // They lie at least a window apart, so that they share no data.
    private readonly Queue<EarlierTest> _earlier = [];
    private Verdict _latestIndication;
    private int _testsInARow;
    private bool _isAlone;

    public Finding Finding { get; private set; } = new(verdict);

    public void Test(long epoch, PhaseEvidence evidence)
    {
        Forget(epoch, isAlone: evidence.Neighbours == 0);

        // A map goes out only if even the most favourable neighbour rejects it, and returns only if the typical one accepts it.
        bool wasOut = Finding.Verdict == Verdict.Misfits;
        ScaleFactor latest = wasOut ? evidence.Typical : evidence.Highest;
        bool latestDecides = PhaseRules.IndicationOf(latest, _isAlone) != Verdict.Undecided;
        ScaleFactor decisive = latestDecides ? latest : PooledWithEarlier(epoch, latest);

        Verdict indication = PhaseRules.IndicationOf(decisive, _isAlone);
        _testsInARow = indication == _latestIndication ? _testsInARow + 1 : 1;
        _latestIndication = indication;
        Verdict next = PhaseRules.NextVerdict(Finding.Verdict, indication, _testsInARow);

        bool isOut = next == Verdict.Misfits;
        if (isOut != wasOut)
        {
            // The surroundings have changed, so the earlier tests no longer describe them.
            _earlier.Clear();
        }
        else if (_earlier.All(test => test.SharesNoDataWith(epoch)))
        {
            _earlier.Enqueue(new EarlierTest(epoch, latest));
        }

        ScaleFactor shown = _isAlone ? decisive : evidence.Typical;
        Finding = shown.Sigma <= LargestSigmaShown
            ? new Finding(next, shown.Value, shown.Sigma, evidence.Typical.Squares.ChangePercent, evidence.Neighbours)
            : new Finding(next);
    }

    private ScaleFactor PooledWithEarlier(long epoch, ScaleFactor latest) =>
        ScaleFactor.Pool(_earlier.Where(test => test.SharesNoDataWith(epoch)).Select(test => test.Estimate).Append(latest));

    private void Forget(long epoch, bool isAlone)
    {
        // Tests with and without neighbours are of different signals, and have different limits.
        if (isAlone != _isAlone)
        {
            _isAlone = isAlone;
            _earlier.Clear();
        }

        // A stream that starts over can also leave tests far in the future.
        while (_earlier.TryPeek(out EarlierTest oldest) && Math.Abs(epoch - oldest.Epoch) > WindowsRemembered * PhaseHistory.Window)
        {
            _earlier.Dequeue();
        }
    }

    private readonly record struct EarlierTest(long Epoch, ScaleFactor Estimate)
    {
        public bool SharesNoDataWith(long laterEpoch) => Epoch <= laterEpoch - PhaseHistory.Window;
    }
}
