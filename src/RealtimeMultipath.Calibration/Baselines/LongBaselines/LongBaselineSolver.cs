using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>Solves a baseline over which the ionosphere does not cancel: arc by arc, on one pair of carriers for each system.</summary>
internal static class LongBaselineSolver
{
    // An arc that scatters more than this has more than multipath in it: a bad orbit, or slips too small to see.
    private const double MaxArcRmsMetres = 0.08;
    private const int MaxDroppingRounds = 3;

    public static Baseline Solve(StationResiduals near, StationResiduals far, bool holdPosition)
    {
        double kilometres = near.Position.DistanceTo(far.Position) / 1000;
        CarrierPair?[] pairs = PhaseCounts.PairsOf(near.Counts, far.Counts);
        SystemArcs[] systems = ArcFinder.Find(new PairResiduals(near, pairs), new PairResiduals(far, pairs));
        Arc[] longArcs =
        [
            .. systems.Where(system => system.System.HasIntegers())
                .SelectMany(system => system.Arcs)
                .Where(arc => (arc.Singles[^1].Epoch - arc.Singles[0].Epoch) * Day.IntervalSeconds > BaselineFacts.LongArcSeconds),
        ];
        GeometryFit geometry = new(near, far);
        geometry.Run(systems, holdPosition: false);
        for (int round = 0; round < MaxDroppingRounds; round++)
        {
            int dropped = systems.Sum(DropWildArcs);
            if (dropped == 0)
            {
                break;
            }

            geometry.Run(systems, holdPosition: false);
        }

        // The first integers sharpen the geometry, which lets the second round fix more.
        Arc?[]?[] pivots = [];
        for (int round = 0; round < 2; round++)
        {
            pivots = Array.ConvertAll(systems, system => system.System.HasIntegers() ? AmbiguityFixer.Fix(system, kilometres) : null);

            // Given coordinates are held only in the last round, and only if the free solution has agreed with them.
            bool holds = holdPosition && round > 0 && geometry.Shift.Length() <= Baseline.MaxHeldErrorMetres;
            geometry.Run(systems, holds);
        }

        List<BaselineResidual> residuals = new(systems.Sum(system => system.Singles.Count));
        foreach ((SystemArcs system, Arc?[]? pivotAt) in systems.Zip(pivots))
        {
            Projection projection = new(system.Singles);
            double[] first = projection.Of(single => single.First - single.Geometry);
            double[] second = projection.Of(single => single.Second - single.Geometry);
            CarrierPair pair = pairs[(int)system.System]!.Value;
            foreach ((int i, SingleDifference single) in system.Singles.Index())
            {
                PerBand<float> mm = PerBand.Missing;
                mm[(int)pair.First] = (float)(1000 * first[i]);
                mm[(int)pair.Second] = (float)(1000 * second[i]);
                bool isFixed = single.Arc.Pivot is { } pivot && pivotAt![single.Epoch] == pivot;
                residuals.Add(new BaselineResidual(single.Near, single.Far, mm, isFixed));
            }
        }

        return new Baseline(
            new BaselineFacts(near.Name, far.Name, kilometres, longArcs.Length, longArcs.Count(arc => arc.Pivot is not null)),
            geometry.Shift,
            residuals);
    }

    // One wild arc makes the arcs beside it scatter too, so a round drops only those that scatter over half as much as the worst.
    private static int DropWildArcs(SystemArcs system)
    {
        List<SingleDifference> singles = GeometryFit.Thin(system.Singles);
        Dictionary<Arc, double> rms = singles.Zip(new Projection(singles).Of(single => single.IonosphereFree))
            .GroupBy(pair => pair.First.Arc, pair => pair.Second)
            .ToDictionary(arc => arc.Key, arc => Math.Sqrt(arc.Average(value => value * value)));
        double limit = Math.Max(MaxArcRmsMetres, rms.Values.DefaultIfEmpty().Max() / 2);
        system.Drop(arc => rms.GetValueOrDefault(arc) > limit);
        return rms.Values.Count(value => value > limit);
    }
}
