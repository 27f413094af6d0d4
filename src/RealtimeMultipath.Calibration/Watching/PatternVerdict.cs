using System.Numerics;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Decides whether the pattern is lost as a whole, and else in which zones it has changed.</summary>
internal sealed class PatternVerdict(SkyPart recalled)
{
    private const int Hour = Day.EpochsPerHour;

    // Two windows that end this far apart share no sample, so one brief disturbance does not spoil both.
    private const int EpochsApart = ArcWindow.Epochs;

    // Well under a day, after which a flaw in what was learnt would meet the same satellite again.
    private const int MismatchEpochs = 3 * Hour;

    // Within 30°.
    private const float NearCosine = 0.866f;

    // A change may leave some tracks through its zone as they were. So a zone that has relapsed waits until all have come round.
    private const int QuietEpochs = 2 * Hour;
    private const int QuietEpochsAfterRelapse = 25 * Hour;

    private const double BreakEven = 0.5;
    private const double Sigmas = 2;
    private const int MinSatellites = 3;
    private const int TestsToTurn = 3;

    private readonly List<(long Epoch, PatternComparison PatternComparison)> _mismatches = [];
    private readonly List<(long Epoch, List<PatternComparison> Comparisons)> _recent = [];
    private readonly Zone[] _zones = new Zone[SkyPart.ZoneCount];
    private long? _latest;
    private int _streak;

    /// <summary>The pattern as a whole is no more, as under snow or with the antenna moved.</summary>
    public bool IsLost { get; private set; } = recalled == SkyPart.Whole;

    public SkyPart Changed { get; private set; } = recalled == SkyPart.Whole ? default : recalled;

    /// <inheritdoc cref="Finding.PatternShare"/>
    public double? Factor { get; private set; }

    public void Test(long epoch, List<PatternComparison> comparisons)
    {
        // The first test, or a stream that starts over. What is out stays out until it has been seen to fit.
        if (!(epoch > _latest))
        {
            _mismatches.Clear();
            _recent.Clear();
            Array.Fill(_zones, new Zone { DifferedAt = epoch });
        }

        _latest = epoch;
        TestZones(epoch, comparisons);
        TestWhole(epoch, comparisons);
    }

    /// <summary>The whole sky fits again, so what differed meanwhile says nothing of single zones.</summary>
    public void Reset()
    {
        (IsLost, Changed, _streak) = (false, default, 0);
        _mismatches.Clear();
        _recent.Clear();
        Array.Clear(_zones);
    }

    private static ScaleFactor FactorOf(IEnumerable<PatternComparison> comparisons, int channel) =>
        ScaleFactor.Pool(comparisons.Select(comparison => comparison.Factors?[channel] ?? ScaleFactor.Unknown));

    private void TestZones(long epoch, List<PatternComparison> comparisons)
    {
        _mismatches.RemoveAll(mismatch => epoch - mismatch.Epoch > MismatchEpochs);
        foreach (PatternComparison comparison in comparisons.Where(comparison => comparison.Differs))
        {
            (_zones[comparison.Zone].DifferedAt, _zones[comparison.Zone].FirstToMatch) = (epoch, null);
            _mismatches.Add((epoch, comparison));
            List<(long Epoch, PatternComparison PatternComparison)> near =
                _mismatches.FindAll(mismatch => Vector3.Dot(mismatch.PatternComparison.Direction, comparison.Direction) > NearCosine);
            foreach ((long at, PatternComparison mismatch) in epoch - near[0].Epoch >= EpochsApart ? near : [])
            {
                ref Zone zone = ref _zones[mismatch.Zone];
                if (!Changed.Contains(mismatch.Zone) && !(at <= zone.ReturnedAt))
                {
                    (Changed, zone.HasRelapsed) = (Changed.With(mismatch.Zone), epoch - zone.ReturnedAt < QuietEpochsAfterRelapse);
                }
            }
        }

        foreach (PatternComparison comparison in comparisons.Where(comparison => comparison.IsSame && Changed.Contains(comparison.Zone)))
        {
            ref Zone zone = ref _zones[comparison.Zone];
            zone.FirstToMatch ??= comparison.Satellite;
            int quiet = zone.HasRelapsed ? QuietEpochsAfterRelapse : QuietEpochs;
            if (zone.FirstToMatch != comparison.Satellite && epoch - zone.DifferedAt >= quiet)
            {
                (Changed, zone.ReturnedAt) = (Changed.Without(comparison.Zone), epoch);
            }
        }
    }

    private void TestWhole(long epoch, List<PatternComparison> comparisons)
    {
        _recent.RemoveAll(test => epoch - test.Epoch > 2 * ArcWindow.Epochs);
        List<PatternComparison> earlier = _recent.FindLast(test => epoch - test.Epoch >= EpochsApart).Comparisons ?? [];
        _recent.Add((epoch, comparisons));
        PatternComparison[] both = [.. comparisons.Concat(earlier).Where(comparison => comparison.Factors is not null)];
        ScaleFactor[] factors = [.. Enumerable.Range(0, SignalPass.Channels).Select(channel => FactorOf(both, channel))];
        bool IsGone(int channel) =>
            factors[channel].Value + (Sigmas * factors[channel].Sigma) < BreakEven
            && new[] { comparisons, earlier }.All(test => FactorOf(test, channel) is { Weight: > 0, Value: < BreakEven })
            && both.Where(one => one.Factors![channel] is { Weight: > 0, Value: < BreakEven }).DistinctBy(one => one.Satellite).Count()
                >= MinSatellites;

        // Any channel that still holds the pattern shows that the roof is the same: the others may be of another signal, or smoothed
        // otherwise than when it was learnt. For that reason too, the code rejects only where there is no signal strength.
        int upper = both.Any(one => one.HasStrength) ? 0 : 2;
        bool turns = IsLost
            ? factors.Any(factor => factor.Value - (Sigmas * factor.Sigma) > BreakEven)
            : (IsGone(upper) || IsGone(upper + 1)) && !factors.Any(factor => factor.Value - factor.Sigma > BreakEven);
        Factor = factors.MinBy(factor => factor.Sigma) is { Sigma: < 0.25 } surest ? surest.Value : null;
        _streak = turns ? _streak + 1 : 0;
        if (_streak >= TestsToTurn && IsLost)
        {
            Reset();
        }
        else if (_streak >= TestsToTurn)
        {
            (IsLost, _streak) = (true, 0);
        }
    }

    private struct Zone
    {
        public long DifferedAt;
        public long? ReturnedAt;
        public bool HasRelapsed;

        // The first satellite to find it the same since. It takes a second.
        public Satellite? FirstToMatch;
    }
}
