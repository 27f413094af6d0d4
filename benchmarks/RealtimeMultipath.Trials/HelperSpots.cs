using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>What moving a helper with multipath of its own is worth: four days at four spots, against four days at one.</summary>
internal static class HelperSpots
{
    private const int Days = 4;

    /// <summary>Prints the fraction of the true map's gain, in percent.</summary>
    public static void Measure(string folder, int[] seeds)
    {
        Table.Head("Scene", "Seed", "Spots", "Map", "System", "First", "Second", "LW", "L0", "LI");
        foreach ((Scene scene, int seed) in seeds.SelectMany(_ => (Scene[])[Scene.Points, Scene.Clutter, Scene.Mixed], (a, b) => (b, a)))
        {
            foreach (int spots in (int[])[Days, 1])
            {
                CheckBaseline check = new(MovedHelper.ScenarioOf(scene, seed, day => Math.Min(day, spots)), Days, folder);
                (Gains truth, Calibrated run) = (check.Judge(check.Truth), check.Calibrate(Days, CheckBaseline.Near));
                void Print(string name, Gains gains, IEnumerable<GnssSystem> systems) => systems.ToList().ForEach(system => Table.Row(
                    scene, seed, spots, name, system.Name(), Table.Cells([.. gains[system].Zip(truth[system], (a, b) => 100 * a / b)])));
                Print("collocation", check.Judge(run.Map), truth.Systems);
                Print("smoother", check.Judge(run.Smoothed(PlainSmoother.ForRoof(isShort: true))), [GnssSystem.Gps]);
                Directory.Delete(folder, recursive: true);
            }
        }

        Directory.CreateDirectory(folder);
    }
}
