using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Accuracy;

/// <summary>A helper on a tripod, with half as much multipath as DESS. The ground and small objects give equal parts of it.</summary>
internal static class MovedHelper
{
    /// <param name="spotOn">The spot on each day, both counted from 1.</param>
    public static Scenario ScenarioOf(Scene scene, int seed, Func<int, int> spotOn)
    {
        Scenario scenario = CheckBaseline.ScenarioOf(scene, seed, CheckBaseline.Near);
        double partMm = ScatterMm(scenario.Sites[0].Roof) / 2 / Math.Sqrt(2);
        return scenario with { OnDay = (site, day) => site.Name == Site.Helper.Name ? At(seed, spotOn(day), partMm) : site };
    }

    /// <summary>The root mean square on L1, over the sky above 10°.</summary>
    public static double ScatterMm(Roof roof) => 1000 * Math.Sqrt(Enumerable.Range(0, 4000)
        .Select(i => new LookAngle(i * 137.508 % 360, double.RadiansToDegrees(Math.Asin(0.174 + (0.826 * i / 4000)))))
        .Average(look => Math.Pow(roof.PhaseErrorMetres(look, Band.L1), 2)));

    private static Site At(int seed, int spot, double partMm)
    {
        const double Weak = 0.1;
        Random random = new((100 * seed) + spot);
        (double east, double north, double tripodMetres) = (random.NextDouble(), random.NextDouble(), 1.1 + (0.8 * random.NextDouble()));
        Roof Ground(double damping) => new(new Reflector(tripodMetres, damping, 0, 180));
        Roof Objects(double severity) => Site.Helper.In(Scene.Points, (100 * seed) + spot, severity).Roof;
        return Site.Helper with
        {
            EastKilometres = 0.1 * (east - 0.5),
            NorthKilometres = 0.03 + (0.05 * north),
            HeightMetres = 100 + tripodMetres,
            Roof = new(Ground(Weak * partMm / ScatterMm(Ground(Weak))).Planes)
            {
                Points = Objects(Weak * partMm / ScatterMm(Objects(Weak))).Points,
            },
        };
    }
}
