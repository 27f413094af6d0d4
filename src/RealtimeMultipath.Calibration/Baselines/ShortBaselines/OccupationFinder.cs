using System.Numerics;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Baselines.ShortBaselines;

/// <summary>
/// Finds when and where a helper stood still, from its phases against a base's. Neither its files nor its locks are trusted to tell:
/// a rover states any position, and may keep all its satellites while it is carried.
/// </summary>
/// <param name="rough">Within a few kilometres of every spot.</param>
internal sealed class OccupationFinder(StationResiduals reference, RangeModel helper, Ecef rough)
{
    /// <summary>Over less, the spot's position would take in much of the multipath, and could be a cycle off.</summary>
    public const int MinSeconds = 1800;

    private const int MinEpochs = MinSeconds / Day.IntervalSeconds / 2;
    private const int StepSeconds = 600;
    private const int BlockSeconds = 900;

    // Coherence is the mean cosine between phases. Those that fit nothing give zero, and a right position under dense trees 0.5 to 0.7.
    private const double MinCoherence = 0.35;

    // With few satellites, a place between two spots can give 0.5 for half an hour. It cannot keep that up as the sky turns.
    private const double MinShortCoherence = 0.8;

    // An occupation ends once its phases have failed for this many half minutes more than they have fitted.
    private const int MaxMisfits = 10;

    // A tripod that is knocked keeps its phases within half a cycle. Below this, a step cannot be told from multipath.
    private const double MinStepMetres = 0.015;
    private const double MinStepScatters = 3;
    private const int BlocksAround = 4;

    // The standard atmosphere leaves this between two receivers at any distance that suits a helper.
    private const double DelaySigmaMetres = 0.001;

    private readonly (int Second, int Row)[] _epochs =
    [
        .. reference.Model.Observed.Epochs
            .Where(epoch => epoch.Second % Day.IntervalSeconds == 0 && helper.Observed.RowOf(epoch.Second) >= 0),
    ];

    /// <summary>The half minutes that both receivers have, in seconds of the day.</summary>
    public IEnumerable<int> Seconds => _epochs.Select(epoch => epoch.Second);

    /// <returns>In order of time, with offsets from the centre of the Earth.</returns>
    public List<Occupation> Find()
    {
        List<Occupation> occupations = [];
        for (int start = 0, free = 0; start < _epochs.Length;)
        {
            if (Grow(start, free) is not var (first, end, position))
            {
                start = After(start, StepSeconds);
                continue;
            }

            foreach ((int from, int to) in SplitAtSteps(first, end, position))
            {
                // The antenna may already be on its way at the first and last epochs that fit, so those are cut off. At the ends of
                // the data nothing is cut.
                int startSecond = from == 0 ? 0 : _epochs[from + 1].Second;
                int endSecond = to == _epochs.Length ? Day.Seconds : _epochs[to - 2].Second;
                occupations.Add(new Occupation(startSecond, endSecond, Fit(from, to, position)));
            }

            start = end;
            free = end;
        }

        return occupations;
    }

    // The mean cosine between each two phases that share a clock. For random phases this is zero on average, whereas the length of
    // their mean phasor would be above zero by chance.
    private static double CoherenceOf(NormalPoints points, NormalEpoch epoch)
    {
        Dictionary<(int Carrier, short Signals), (Complex Sum, double Weights, double Squares)> carriers = [];
        foreach (WrappedPhase phase in points.PhasesOf(epoch))
        {
            if (points.PointOf(phase).Satellite.System != GnssSystem.Glonass)
            {
                (Complex sum, double weights, double squares) = carriers.GetValueOrDefault((points.CarrierOf(phase), phase.Signals));
                carriers[(points.CarrierOf(phase), phase.Signals)] = (
                    sum + (phase.Weight * WrappedPhase.Phasor(phase.Cycles)), weights + phase.Weight, squares + Math.Pow(phase.Weight, 2));
            }
        }

        return carriers.Values.Sum(one => Math.Pow(one.Sum.Magnitude, 2) - one.Squares)
            / carriers.Values.Sum(one => (one.Weights * one.Weights) - one.Squares);
    }

    private int After(int place, int seconds)
    {
        int after = Array.FindIndex(_epochs, place, epoch => epoch.Second >= _epochs[place].Second + seconds);
        return after < 0 ? _epochs.Length : after;
    }

    private bool IsLongEnough(int first, int end) =>
        end - first >= MinEpochs && _epochs[end - 1].Second - _epochs[first].Second >= MinSeconds - Day.IntervalSeconds;

    private NormalPoints PointsOf(int first, int end, Ecef position) =>
        new(reference, new StationResiduals(helper, position, []), null, _epochs[first..end]);

    private Ecef Fit(int first, int end, Ecef position)
    {
        WrappedGeometry geometry = new(PointsOf(first, end, position), DelaySigmaMetres);
        geometry.Refine();
        return position + geometry.Shift;
    }

    /// <summary>Places the half hour from <paramref name="start"/>, and follows that spot both ways.</summary>
    /// <param name="free">No earlier epoch can belong to it.</param>
    private (int First, int End, Ecef Position)? Grow(int start, int free)
    {
        int end = After(start, MinSeconds);
        if (end - start < MinEpochs || CodePosition.Against(reference, helper, rough, _epochs[start..end]) is not { } position)
        {
            return null;
        }

        WrappedGeometry geometry = new(PointsOf(start, end, position), DelaySigmaMetres);
        geometry.Remove(WrappedGeometry.NeverHeld);
        position = Fit(start, end, position + geometry.Shift);
        double[] seed = Array.FindAll(Coherences(start, end, position), double.IsFinite);
        if (seed.Length < MinEpochs || !(seed.Median() >= MinCoherence))
        {
            return null;
        }

        // Half an hour's position is too rough for the rest of the day where errors are large, so it is followed twice.
        int middle = (start + end) / 2;
        int first = start;
        for (int round = 0; round < 2; round++)
        {
            if (round > 0)
            {
                position = Fit(first, end, position);
            }

            first = Reach(middle, free - 1, position, seed.Median());
            end = Reach(middle, _epochs.Length, position, seed.Median()) + 1;
        }

        if (!IsLongEnough(first, end))
        {
            return null;
        }

        // The shorter an occupation is, the better its phases must fit.
        int minutes = _epochs[first..end].DistinctBy(epoch => epoch.Second / 60).Count();
        double shortness = Math.Min(1, MinSeconds / 60.0 / minutes);
        double neededCoherence = double.Lerp(MinCoherence, MinShortCoherence, shortness);
        double coherence = Coherences(first, end, position).Where(double.IsFinite).Mean();
        return coherence >= neededCoherence ? (first, end, position) : null;
    }

    /// <returns>NaN where an epoch has too few satellites.</returns>
    private double[] Coherences(int first, int end, Ecef position)
    {
        NormalPoints points = PointsOf(first, end, position);
        var bySecond = points.Epochs.ToDictionary(epoch => epoch.Second, epoch => CoherenceOf(points, epoch));
        return Array.ConvertAll(_epochs[first..end], epoch => bySecond.GetValueOrDefault(epoch.Second, double.NaN));
    }

    /// <returns>The furthest epoch toward <paramref name="limit"/>, and short of it, up to which the phases fit.</returns>
    private int Reach(int from, int limit, Ecef position, double usual)
    {
        const int Batch = Day.EpochsPerHour;
        int way = Math.Sign(limit - from);
        int reached = from;
        double lead = 0;
        for (int at = from; at != limit;)
        {
            int count = Math.Min(Batch, Math.Abs(limit - at));
            double[] coherences =
                way > 0 ? Coherences(at, at + count, position) : [.. Coherences(at - count + 1, at + 1, position).Reverse()];
            foreach (double coherence in coherences)
            {
                // One point for an epoch that fits as usual, and minus one for one that fits by chance.
                lead += double.IsFinite(coherence) ? Math.Clamp((2 * coherence / usual) - 1, -1, 1) : 0;

                // The occupation reaches an epoch once the fits have made up for all misfits before it. Good fits earn no credit.
                if (lead >= 0)
                {
                    reached = at;
                    lead = 0;
                }

                at += way;
                if (lead < -MaxMisfits)
                {
                    return reached;
                }
            }
        }

        return reached;
    }

    // Finds where a tripod was knocked, as a step between the positions of quarter-hour blocks. The block on either side of a step is
    // left out, since the step may lie within either.
    private IEnumerable<(int First, int End)> SplitAtSteps(int first, int end, Ecef position)
    {
        List<(int First, int End, Ecef Position)> blocks = [];
        for (int from = first, to; from < end; from = to)
        {
            to = Math.Min(end, After(from, BlockSeconds));
            bool isHalfFull = to - from >= BlockSeconds / Day.IntervalSeconds / 2;
            if (isHalfFull)
            {
                blocks.Add((from, to, Fit(from, to, position)));
            }
        }

        double scatter = blocks.Zip(blocks.Skip(1), (a, b) => a.Position.DistanceTo(b.Position)).Median();
        return Split(0, blocks.Count, first, end);

        Ecef Mean(int from, int to) =>
            blocks[from..to].Aggregate(default(Ecef), (sum, block) => sum + block.Position) * (1.0 / (to - from));

        IEnumerable<(int, int)> Split(int from, int to, int firstEpoch, int endEpoch)
        {
            (int at, double step) = Enumerable.Range(from + 2, Math.Max(0, to - from - 3))
                .Select(at => (at, Mean(Math.Max(from, at - BlocksAround), at).DistanceTo(Mean(at, Math.Min(to, at + BlocksAround)))))
                .DefaultIfEmpty().MaxBy(one => one.Item2);
            if (step > Math.Max(MinStepMetres, MinStepScatters * scatter))
            {
                return Split(from, at - 1, firstEpoch, blocks[at - 1].First).Concat(Split(at + 1, to, blocks[at].End, endEpoch));
            }

            return IsLongEnough(firstEpoch, endEpoch) ? [(firstEpoch, endEpoch)] : [];
        }
    }
}
