using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>Solves a baseline over which the ionosphere does not cancel: arc by arc, on one pair of carriers for each system.</summary>
internal static class LongBaselineSolver
{
    // More than multipath can do: a bad orbit, or slips too small to see.
    private const double MaxArcRmsMetres = 0.08;

    public static Baseline Solve(StationResiduals near, StationResiduals far, bool holdPosition)
    {
        double kilometres = near.Position.DistanceTo(far.Position) / 1000;
        CarrierPair?[] pairs = PhaseCounts.PairsOf(near.Counts, far.Counts);
        Differences[] systems = ArcFinder.Find(new PairResiduals(near, pairs), new PairResiduals(far, pairs));
        Arc[] longArcs =
        [
            .. systems.Where(system => system.System.HasIntegers())
                .SelectMany(system => system.Arcs)
                .Where(arc => (arc.Links[^1].Epoch - arc.Links[0].Epoch) * Day.IntervalSeconds > BaselineFacts.LongArcSeconds),
        ];
        GeometryFit geometry = new(near, far);
        geometry.Run(systems, holdPosition: false);
        for (int round = 0; round < 3 && systems.Sum(DropWildArcs) > 0; round++)
        {
            geometry.Run(systems, holdPosition: false);
        }

        // The first integers sharpen the geometry, which lets the second round fix more.
        Arc?[]?[] pivots = [];
        for (int round = 0; round < 2; round++)
        {
            pivots = Array.ConvertAll(systems, system => system.System.HasIntegers() ? AmbiguityFixer.Fix(system, kilometres) : null);
            geometry.Run(systems, holdPosition && round > 0 && geometry.Shift.Length() <= Baseline.MaxHeldErrorMetres);
        }

        List<Remainder> remainders = new(systems.Sum(system => system.Links.Count));
        foreach ((Differences system, Arc?[]? levels) in systems.Zip(pivots))
        {
            Projection projection = new(system.Links);
            (double[] first, double[] second) =
                (projection.Of(link => link.First - link.Geometry), projection.Of(link => link.Second - link.Geometry));
            CarrierPair pair = pairs[(int)system.System]!.Value;
            foreach ((int i, Link link) in system.Links.Index())
            {
                PerBand<float> mm = PerBand.Missing;
                (mm[(int)pair.First], mm[(int)pair.Second]) = ((float)(1000 * first[i]), (float)(1000 * second[i]));
                remainders.Add(new Remainder(link.Near, link.Far, mm, link.Arc.Pivot is { } pivot && levels![link.Epoch] == pivot));
            }
        }

        return new Baseline(
            new BaselineFacts(near.Name, far.Name, kilometres, longArcs.Length, longArcs.Count(arc => arc.Pivot is not null)),
            geometry.Shift,
            remainders);
    }

    // One wild arc spoils its neighbours, so only the worst go at a time.
    private static int DropWildArcs(Differences system)
    {
        List<Link> links = GeometryFit.Thin(system.Links);
        Dictionary<Arc, double> rms = links.Zip(new Projection(links).Of(link => link.IonosphereFree))
            .GroupBy(pair => pair.First.Arc, pair => pair.Second)
            .ToDictionary(arc => arc.Key, arc => Math.Sqrt(arc.Average(value => value * value)));
        double limit = Math.Max(MaxArcRmsMetres, rms.Values.DefaultIfEmpty().Max() / 2);
        system.Drop(arc => rms.GetValueOrDefault(arc) > limit);
        return rms.Values.Count(value => value > limit);
    }
}
