using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// Keeps whether a map's pattern is lost as a whole, in which zones of the sky it has changed, and the earlier tests that bear on that.
/// <see cref="PatternRules"/> decides.
/// </summary>
/// <param name="recalled">What was out before a restart.</param>
internal sealed class PatternVerdict(SkyPart recalled)
{
    private readonly List<Mismatch> _mismatches = [];
    private readonly List<EarlierTest> _recent = [];
    private readonly ZoneHistory[] _zones = new ZoneHistory[SkyPart.ZoneCount];
    private long? _latestEpoch;

    // How many tests in a row have contradicted IsLost.
    private int _contradictions;

    /// <summary>The pattern as a whole is gone, as under snow or with the antenna moved.</summary>
    public bool IsLost { get; private set; } = recalled == SkyPart.Whole;

    /// <summary>The zones in which it has changed.</summary>
    public SkyPart Changed { get; private set; } = recalled == SkyPart.Whole ? default : recalled;

    /// <inheritdoc cref="Finding.PatternShare"/>
    public double? Factor { get; private set; }

    /// <param name="comparisons">One for each satellite in view that could be compared.</param>
    public void Test(long epoch, List<PatternComparison> comparisons)
    {
        // On the first test, or when the stream's time steps back, what is out stays out until it has been seen to fit.
        bool startsOver = _latestEpoch is null || epoch <= _latestEpoch;
        if (startsOver)
        {
            _mismatches.Clear();
            _recent.Clear();
            Array.Fill(_zones, new ZoneHistory { DifferedAt = epoch });
        }

        _latestEpoch = epoch;
        _mismatches.RemoveAll(mismatch => epoch - mismatch.Epoch > PatternRules.MismatchEpochs);
        foreach (PatternComparison comparison in comparisons.Where(comparison => comparison.Differs))
        {
            TakeMismatch(epoch, comparison);
        }

        foreach (PatternComparison comparison in comparisons.Where(comparison => comparison.IsSame))
        {
            TakeMatch(epoch, comparison);
        }

        TestWhole(epoch, comparisons);
    }

    /// <summary>The whole sky fits again, so what differed meanwhile says nothing of single zones.</summary>
    public void Reset()
    {
        IsLost = false;
        Changed = default;
        _contradictions = 0;
        _mismatches.Clear();
        _recent.Clear();
        Array.Clear(_zones);
    }

    private void TakeMismatch(long epoch, PatternComparison comparison)
    {
        _zones[comparison.Zone].DifferedAt = epoch;
        _zones[comparison.Zone].FirstToMatch = null;
        _mismatches.Add(new Mismatch(epoch, comparison));

        List<Mismatch> near = _mismatches.FindAll(other => PatternRules.AreNear(other.Comparison.Direction, comparison.Direction));
        if (!PatternRules.ConfirmChange(earliestEpoch: near[0].Epoch, latestEpoch: epoch))
        {
            return;
        }

        // The change reaches into the zone of each of these mismatches.
        foreach (Mismatch mismatch in near)
        {
            int zone = mismatch.Comparison.Zone;
            if (!Changed.Contains(zone) && !PatternRules.IsAnswered(mismatch.Epoch, _zones[zone]))
            {
                Changed = Changed.With(zone);
                _zones[zone].HasRelapsed = PatternRules.IsRelapse(epoch, _zones[zone]);
            }
        }
    }

    private void TakeMatch(long epoch, PatternComparison comparison)
    {
        int zone = comparison.Zone;
        if (!Changed.Contains(zone))
        {
            return;
        }

        _zones[zone].FirstToMatch ??= comparison.Satellite;
        if (PatternRules.Returns(epoch, comparison.Satellite, _zones[zone]))
        {
            Changed = Changed.Without(zone);
            _zones[zone].ReturnedAt = epoch;
        }
    }

    private void TestWhole(long epoch, List<PatternComparison> latest)
    {
        _recent.RemoveAll(test => epoch - test.Epoch > 2 * PatternRules.EpochsApart);
        List<PatternComparison> earlier = _recent.FindLast(test => epoch - test.Epoch >= PatternRules.EpochsApart)?.Comparisons ?? [];
        _recent.Add(new EarlierTest(epoch, latest));

        Factor = PatternRules.FactorToShow(latest, earlier);
        bool contradicts = IsLost ? PatternRules.ShowsRecovery(latest, earlier) : PatternRules.ShowsLoss(latest, earlier);
        _contradictions = contradicts ? _contradictions + 1 : 0;
        if (_contradictions < PatternRules.TestsToTurn)
        {
            return;
        }

        if (IsLost)
        {
            Reset();
        }
        else
        {
            IsLost = true;
            _contradictions = 0;
        }
    }

    private sealed record Mismatch(long Epoch, PatternComparison Comparison);

    private sealed record EarlierTest(long Epoch, List<PatternComparison> Comparisons);
}
