using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>What maps are worth on the simulated check baseline, over several seeds.</summary>
internal static class SimulatedGains
{
    private static readonly (string Name, string[] Neighbours, int Days)[] Setups =
    [
        ("helper, 1 day", CheckBaseline.Near, 1),
        ("far, 1 day", CheckBaseline.Far, 1),
        ("far, 5 days", CheckBaseline.Far, 5),
        ("both, 5 days", [.. CheckBaseline.Near, .. CheckBaseline.Far], 5),
    ];

    /// <summary>The paper's nine stations. Prints the mean gains.</summary>
    public static void OnPlanes(string folder, int[] seeds)
    {
        List<(string Map, Gains Gains)> all = [];
        foreach (int seed in seeds)
        {
            CheckBaseline check = new(new Scenario(seed), 5, folder);
            (Calibrated one, Calibrated five) = (check.Calibrate(1, null), check.Calibrate(5, null));
            (string Name, MultipathMap? Map)[] maps =
            [
                ("paper, 5 days", check.Calibrate(5, null, CalibrationMethod.Paper).Map),
                ("smoother, 1 day", one.Smoothed(PlainSmoother.ForRoof(isShort: false))),
                ("smoother, 5 days", five.Smoothed(PlainSmoother.ForRoof(isShort: false))),
                ("collocation, 1 day", one.Map),
                ("collocation, 5 days", five.Map),
                ("truth", check.Truth),
            ];
            all.AddRange(maps.Select(map => (map.Name, check.Judge(map.Map))));
            Directory.Delete(folder, recursive: true);
        }

        Directory.CreateDirectory(folder);
        Table.Head("Map", "System", "First", "Second", "LW", "L0", "LI");
        Table.Row("none, in mm", "GPS", Table.Cells(Pool(
            all.Select(one => one.Gains.Evaluation.Systems[0].Signals.Select(signal => signal.BeforeMm).ToArray()), Enumerable.Average)));
        foreach (IGrouping<string, Gains> map in all.GroupBy(one => one.Map, one => one.Gains))
        {
            foreach (GnssSystem system in map.First().Systems)
            {
                Table.Row(map.Key, system.Name(), Table.Cells(Pool(map.Select(gains => gains[system]), Enumerable.Average)));
            }
        }
    }

    /// <summary>Prints the fraction of the true map's gain, in percent.</summary>
    public static void OnIrregularSites(string folder, int[] seeds)
    {
        Table.Head("Scene", "Neighbours", "Map", "Systems", "First", "Second", "LW", "L0", "LI");
        foreach (Scene scene in (Scene[])[Scene.Points, Scene.Clutter, Scene.Mixed])
        {
            List<(string Setup, string Map, Gains Gains, Gains Truth)> all = [];
            foreach (int seed in seeds)
            {
                CheckBaseline check = new(CheckBaseline.ScenarioOf(scene, seed, Setups[^1].Neighbours), 5, folder);
                Gains truth = check.Judge(check.Truth);
                foreach ((string name, string[] neighbours, int days) in Setups)
                {
                    Calibrated run = check.Calibrate(days, neighbours);
                    all.Add((name, "collocation", check.Judge(run.Map), truth));
                    all.Add((name, "smoother", check.Judge(run.Smoothed(PlainSmoother.ForRoof(neighbours != CheckBaseline.Far))), truth));
                }

                Directory.Delete(folder, recursive: true);
            }

            Table.Row(
                scene, "", "truth, its gain", "GPS", Table.Cells(Pool(all.Select(one => one.Truth[GnssSystem.Gps]), Enumerable.Average)));
            foreach (IGrouping<(string Setup, string Map), (Gains Gains, Gains Truth)> row in all
                .GroupBy(one => (one.Setup, one.Map), one => (one.Gains, one.Truth)))
            {
                IEnumerable<double[]> Shares(Func<GnssSystem, bool> wanted) => row.SelectMany(
                    one => one.Truth.Systems.Where(wanted),
                    (one, system) => one.Gains[system].Zip(one.Truth[system], (gain, limit) => 100 * gain / limit).ToArray());
                void Print(string systems, double[] shares) => Table.Row(scene, row.Key.Setup, row.Key.Map, systems, Table.Cells(shares));
                Print("GPS", Pool(Shares(system => system == GnssSystem.Gps), Enumerable.Average));
                Print("GPS, worst seed", Pool(Shares(system => system == GnssSystem.Gps), Enumerable.Min));
                Print("others", Pool(Shares(system => system != GnssSystem.Gps), Enumerable.Average));
            }
        }

        Directory.CreateDirectory(folder);
    }

    private static double[] Pool(IEnumerable<double[]> rows, Func<IEnumerable<double>, double> pool) =>
        [.. Enumerable.Range(0, rows.First().Length).Select(column => pool(rows.Select(row => row[column])))];
}
