using System.Numerics;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Decides whether the pattern is lost as a whole, and else in which zones it has changed.</summary>
internal sealed class SkyJury(SkyPart recalled)
{
    private const int Hour = Day.EpochsPerHour;

    // Two stretches that end this far apart share no sample, so one brief disturbance does not spoil both.
    private const int EpochsApart = Stretch.Epochs;

    // Well under a day, after which a flaw in what was learnt would meet the same satellite again.
    private const int SuspectedEpochs = 3 * Hour;

    // Within 30°.
    private const float NearCosine = 0.866f;

    // A change may leave some tracks through its zone as they were. So a zone that has relapsed waits until all have come round.
    private const int QuietEpochs = 2 * Hour;
    private const int QuietEpochsAfterRelapse = 25 * Hour;

    private const double BreakEven = 0.5;
    private const double Sigmas = 2;
    private const int MinSatellites = 3;
    private const int HearingsToTurn = 3;

    private readonly List<(long Epoch, Comparison Comparison)> _suspects = [];
    private readonly List<(long Epoch, List<Comparison> Comparisons)> _recent = [];
    private readonly Zone[] _zones = new Zone[SkyPart.ZoneCount];
    private long? _latest;
    private int _streak;

    /// <summary>The pattern as a whole is no more, as under snow or with the antenna moved.</summary>
    public bool IsLost { get; private set; } = recalled == SkyPart.Whole;

    public SkyPart Changed { get; private set; } = recalled == SkyPart.Whole ? default : recalled;

    /// <inheritdoc cref="Finding.PatternShare"/>
    public double? Share { get; private set; }

    public void Hear(long epoch, List<Comparison> comparisons)
    {
        // The first hearing, or a stream that starts over. What is out stays out until it has been seen to fit.
        if (!(epoch > _latest))
        {
            _suspects.Clear();
            _recent.Clear();
            Array.Fill(_zones, new Zone { DifferedAt = epoch });
        }

        _latest = epoch;
        HearZones(epoch, comparisons);
        HearWhole(epoch, comparisons);
    }

    /// <summary>The whole sky fits again, so what differed meanwhile says nothing of single zones.</summary>
    public void Acquit()
    {
        (IsLost, Changed, _streak) = (false, default, 0);
        _suspects.Clear();
        _recent.Clear();
        Array.Clear(_zones);
    }

    private static Slope ShareOf(IEnumerable<Comparison> comparisons, int channel) =>
        Slope.Pool(comparisons.Select(comparison => comparison.Shares?[channel] ?? Slope.Unknown));

    private void HearZones(long epoch, List<Comparison> comparisons)
    {
        _suspects.RemoveAll(suspect => epoch - suspect.Epoch > SuspectedEpochs);
        foreach (Comparison comparison in comparisons.Where(comparison => comparison.Differs))
        {
            (_zones[comparison.Zone].DifferedAt, _zones[comparison.Zone].Witness) = (epoch, null);
            _suspects.Add((epoch, comparison));
            List<(long Epoch, Comparison Comparison)> near =
                _suspects.FindAll(suspect => Vector3.Dot(suspect.Comparison.Direction, comparison.Direction) > NearCosine);
            foreach ((long at, Comparison suspect) in epoch - near[0].Epoch >= EpochsApart ? near : [])
            {
                ref Zone zone = ref _zones[suspect.Zone];
                if (!Changed.Contains(suspect.Zone) && !(at <= zone.ReturnedAt))
                {
                    (Changed, zone.HasRelapsed) = (Changed.With(suspect.Zone), epoch - zone.ReturnedAt < QuietEpochsAfterRelapse);
                }
            }
        }

        foreach (Comparison comparison in comparisons.Where(comparison => comparison.IsSame && Changed.Contains(comparison.Zone)))
        {
            ref Zone zone = ref _zones[comparison.Zone];
            zone.Witness ??= comparison.Satellite;
            int quiet = zone.HasRelapsed ? QuietEpochsAfterRelapse : QuietEpochs;
            if (zone.Witness != comparison.Satellite && epoch - zone.DifferedAt >= quiet)
            {
                (Changed, zone.ReturnedAt) = (Changed.Without(comparison.Zone), epoch);
            }
        }
    }

    private void HearWhole(long epoch, List<Comparison> comparisons)
    {
        _recent.RemoveAll(hearing => epoch - hearing.Epoch > 2 * Stretch.Epochs);
        List<Comparison> earlier = _recent.FindLast(hearing => epoch - hearing.Epoch >= EpochsApart).Comparisons ?? [];
        _recent.Add((epoch, comparisons));
        Comparison[] both = [.. comparisons.Concat(earlier).Where(comparison => comparison.Shares is not null)];
        Slope[] shares = [.. Enumerable.Range(0, SignalPass.Channels).Select(channel => ShareOf(both, channel))];
        bool IsGone(int channel) =>
            shares[channel].Value + (Sigmas * shares[channel].Sigma) < BreakEven
            && new[] { comparisons, earlier }.All(hearing => ShareOf(hearing, channel) is { Weight: > 0, Value: < BreakEven })
            && both.Where(one => one.Shares![channel] is { Weight: > 0, Value: < BreakEven }).DistinctBy(one => one.Satellite).Count()
                >= MinSatellites;

        // Any channel that still holds the pattern shows that the roof is the same: the others may be of another signal, or smoothed
        // otherwise than when it was learnt. For that reason too, the code convicts only where there is no signal strength.
        int upper = both.Any(one => one.HasStrength) ? 0 : 2;
        bool turns = IsLost
            ? shares.Any(share => share.Value - (Sigmas * share.Sigma) > BreakEven)
            : (IsGone(upper) || IsGone(upper + 1)) && !shares.Any(share => share.Value - share.Sigma > BreakEven);
        Share = shares.MinBy(share => share.Sigma) is { Sigma: < 0.25 } surest ? surest.Value : null;
        _streak = turns ? _streak + 1 : 0;
        if (_streak >= HearingsToTurn && IsLost)
        {
            Acquit();
        }
        else if (_streak >= HearingsToTurn)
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
        public Satellite? Witness;
    }
}
