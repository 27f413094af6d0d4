using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Network;

/// <param name="LongArcs">Arcs longer than 30 minutes, of the systems that have integer ambiguities.</param>
public sealed record BaselineSummary(string From, string To, double Kilometres, int LongArcs, int FixedLongArcs);

/// <summary>What is left of a link once clocks, ambiguities and geometry are gone, in metres.</summary>
internal readonly record struct Remainder(int Near, int Far, float First, float Second, bool IsFixed);

/// <summary>One day of two stations, solved.</summary>
/// <param name="Shift">What to add to the far station's position.</param>
internal sealed record Baseline(BaselineSummary Summary, Ecef Shift, List<Remainder> Remainders)
{
    /// <summary>Given coordinates are held only if the data agree with them this well.</summary>
    public const double MaxHeldErrorMetres = 0.05;

    private const int LongArcEpochs = 30 * Day.EpochsPerMinute;

    // More than multipath can do: a bad orbit, or slips too small to see.
    private const double MaxArcRmsMetres = 0.08;

    public static Baseline Solve(StationResiduals near, StationResiduals far, DaySky sky, bool holdPosition)
    {
        double kilometres = near.Position.DistanceTo(far.Position) / 1000;
        Differences[] systems = ArcFinder.Find(near.Residuals, far.Residuals, sky);
        Arc[] longArcs =
        [
            .. systems.Where(system => system.System.HasIntegers())
                .SelectMany(system => system.Arcs)
                .Where(arc => arc.Links[^1].Epoch - arc.Links[0].Epoch > LongArcEpochs),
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
            geometry.Run(systems, holdPosition && round > 0 && geometry.Shift.Length() <= MaxHeldErrorMetres);
        }

        List<Remainder> remainders = new(systems.Sum(system => system.Links.Count));
        foreach ((Differences system, Arc?[]? levels) in systems.Zip(pivots))
        {
            Projection projection = new(system.Links);
            (double[] first, double[] second) = (
                projection.Of(link => link.First - link.Geometry),
                projection.Of(link => link.Second - link.Geometry));
            remainders.AddRange(
                system.Links.Select(
                    (link, i) =>
                        new Remainder(
                            link.Near,
                            link.Far,
                            (float)first[i],
                            (float)second[i],
                            link.Arc.Pivot is { } pivot && levels![link.Epoch] == pivot)));
        }

        return new Baseline(
            new BaselineSummary(near.Name, far.Name, kilometres, longArcs.Length, longArcs.Count(arc => arc.Pivot is not null)),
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
