using System.Numerics;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>
/// Ties arcs to a pivot by whole cycles, the clearest first. Each arc is compared with the mean of those already tied, in
/// three quantities: ionosphere-free, geometry-free, and widelane minus code. An outage that no arc spans starts a new pivot.
/// </summary>
internal sealed class AmbiguityFixer
{
    // Four minutes, over which the means begin to average multipath out.
    private const int MinOverlap = 8;

    // An arc that is to start an ambiguity datum must outlast several such overlaps.
    private const int MinPivotEpochs = 20;

    // The most that an arc's ionosphere-free mean may miss its integers by. A wrong cycle on both carriers would move it by 10.7 cm.
    private const double MaxIonosphereFreeMetres = 0.04;

    // In squared sigmas over the three quantities. Beyond it, no pair of integers is right.
    private const double MaxMisfit = 30;

    // By how much, in squared sigmas, the best pair of integers must beat the second best. The strictest margin is tried first.
    private static readonly double[] Margins = [40, 22, 12];

    private readonly SystemArcs _system;
    private readonly double _kilometres;
    private readonly double _ionosphereSigmaMetres;
    private readonly Arc?[] _pivots = new Arc?[Day.Epochs];
    private readonly Sums[] _sums = new Sums[Day.Epochs];

    private AmbiguityFixer(SystemArcs system, double kilometres)
    {
        _system = system;
        _kilometres = kilometres;
        foreach (Arc arc in system.Arcs)
        {
            arc.Pivot = null;
        }

        // How much the ionosphere varies within arcs shows how far it can shift a whole one.
        List<SingleDifference> singles = GeometryFit.Thin(system.Singles);
        double squares = new Projection(singles).Of(single => single.GeometryFree)
            .Zip(singles, (value, single) => single.Weight * value * value).Sum();
        double scatterMetres = Math.Sqrt(squares / (1 + singles.Sum(single => single.Weight)));
        _ionosphereSigmaMetres = 0.004 + (0.0002 * kilometres) + (1.5 * scatterMetres);
    }

    /// <returns>For each epoch, the pivot whose arcs are on one ambiguity datum there.</returns>
    public static Arc?[] Fix(SystemArcs system, double kilometres)
    {
        AmbiguityFixer fixer = new(system, kilometres);
        foreach (Arc arc in system.Arcs.OrderByDescending(arc => arc.Singles.Sum(single => single.Weight)))
        {
            if (arc.Pivot is null && arc.Singles.Count(single => fixer._pivots[single.Epoch] is null) >= MinPivotEpochs)
            {
                fixer.Grow(arc);
            }
        }

        return fixer._pivots;
    }

    private void Grow(Arc pivot)
    {
        Tie(pivot, pivot);
        int tied = 0;
        foreach (double margin in Margins)
        {
            // Each tied arc may let others be tied, so the open ones are swept until none is, forward and backward in time by turns.
            List<Arc> open = _system.Arcs.FindAll(arc => arc.Pivot is null);
            int newlyTied;
            do
            {
                newlyTied = open.RemoveAll(arc => TryTie(arc, pivot, margin));
                tied += newlyTied;
                open.Reverse();
            }
            while (newlyTied > 0);
        }

        // If no other arc agrees with the pivot, the pivot itself is likely at fault, so it gives up its epochs.
        if (tied == 0)
        {
            pivot.Pivot = null;
            foreach (SingleDifference single in pivot.Singles.Where(single => _pivots[single.Epoch] == pivot))
            {
                _pivots[single.Epoch] = null;
                _sums[single.Epoch] = default;
            }
        }
    }

    private void Tie(Arc arc, Arc pivot)
    {
        arc.Pivot = pivot;
        foreach (SingleDifference single in arc.Singles)
        {
            // An epoch belongs to the first pivot that reaches it.
            _pivots[single.Epoch] ??= pivot;
            if (_pivots[single.Epoch] != pivot)
            {
                continue;
            }

            ref Sums sum = ref _sums[single.Epoch];
            sum.Weight += single.Weight;
            sum.IonosphereFree += single.Weight * single.IonosphereFree;
            sum.GeometryFree += single.Weight * single.GeometryFree;
            sum.Code += single.Weight * single.WidelaneMinusCode;
        }
    }

    private bool TryTie(Arc arc, Arc pivot, double margin)
    {
        double total = 0;
        double ionosphereFree = 0;
        double geometryFree = 0;
        double code = 0;
        int count = 0;
        foreach (SingleDifference single in arc.Singles)
        {
            if (_pivots[single.Epoch] == pivot)
            {
                // The weight of a difference between this arc and the mean of the tied ones.
                Sums sum = _sums[single.Epoch];
                double weight = 1 / ((1 / single.Weight) + (1 / sum.Weight));
                ionosphereFree += weight * (single.IonosphereFree - (sum.IonosphereFree / sum.Weight));
                geometryFree += weight * (single.GeometryFree - (sum.GeometryFree / sum.Weight));
                code += weight * (single.WidelaneMinusCode - (sum.Code / sum.Weight));
                total += weight;
                count++;
            }
        }

        if (count < MinOverlap)
        {
            return false;
        }

        Vector3 sigmas = SigmasOf(total, count);
        if (Search(arc.Wavelengths, ionosphereFree / total, geometryFree / total, code / total, sigmas, margin) is not var (first, second))
        {
            return false;
        }

        arc.SubtractCycles(first, second);
        Tie(arc, pivot);
        return true;
    }

    /// <summary>The standard deviations of an arc's three means, in metres: ionosphere-free, geometry-free, widelane minus code.</summary>
    private Vector3 SigmasOf(double totalWeight, int count)
    {
        // The first term of each is the part that stays, as troposphere and code biases do. The second averages out, as multipath does.
        double ionosphereFree = double.Hypot(0.004 + (0.00003 * _kilometres), 0.01 / Math.Sqrt(1 + (count / 20.0)));
        double code = double.Hypot(0.1, 0.3 / Math.Sqrt(1 + (count / 6.0)));

        // All three are larger for an arc whose samples have little weight.
        double scale = 1 / (0.3 + (0.7 * Math.Sqrt(totalWeight / count)));
        return (float)scale * new Vector3((float)ionosphereFree, (float)_ionosphereSigmaMetres, (float)code);
    }

    /// <returns>The whole cycles on each carrier that explain an arc's three means; null if no pair does so clearly.</returns>
    private static (double First, double Second)? Search(
        Wavelengths lengths,
        double ionosphereFree,
        double geometryFree,
        double code,
        Vector3 sigmas,
        double margin)
    {
        double widelane = lengths.Widelane.Of(lengths.First, 0);
        double narrowlane = lengths.IonosphereFree.Of(lengths.First, lengths.Second);
        List<(double Misfit, double Left, double First, double Second)> candidates = [];

        // Five widelane integers around the code's value are tried, each with three around what the ionosphere-free phase then gives.
        for (int wideStep = -2; wideStep <= 2; wideStep++)
        {
            double wide = Math.Round(code / widelane) + wideStep;
            double nearestFirst = Math.Round((ionosphereFree + lengths.IonosphereFree.Of(0, wide * lengths.Second)) / narrowlane);
            for (int firstStep = -1; firstStep <= 1; firstStep++)
            {
                double first = nearestFirst + firstStep;
                double firstMetres = first * lengths.First;
                double secondMetres = (first - wide) * lengths.Second;
                double left = ionosphereFree - lengths.IonosphereFree.Of(firstMetres, secondMetres);
                Vector3 misfits = new((float)left, (float)(geometryFree - firstMetres + secondMetres), (float)(code - (wide * widelane)));
                candidates.Add(((misfits / sigmas).LengthSquared(), left, first, first - wide));
            }
        }

        candidates.Sort();
        (double Misfit, double Left, double First, double Second) best = candidates[0];
        bool fits = best.Misfit <= MaxMisfit && Math.Abs(best.Left) <= MaxIonosphereFreeMetres;
        bool isClear = candidates[1].Misfit - best.Misfit >= margin;
        return fits && isClear ? (best.First, best.Second) : null;
    }

    /// <summary>The weighted sums of the tied arcs at one epoch.</summary>
    private record struct Sums(double Weight, double IonosphereFree, double GeometryFree, double Code);
}
