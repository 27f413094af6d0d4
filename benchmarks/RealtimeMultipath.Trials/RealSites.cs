using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Trials;

/// <summary>What maps are worth at real stations, on data that neither made them nor tuned the method.</summary>
internal static class RealSites
{
    public static void Measure(string folder)
    {
        InForest(folder);
        Console.WriteLine();
        OnRoof(folder);
    }

    private static void InForest(string folder)
    {
        Rosalia rosalia = new(TestData.PathOf("networks/rosalia-2025"));
        Calibrated Calibrate(string[] files, string name) => new(files, "RACT", new() { Stations = ["RACT"] }, Path.Combine(folder, name));
        Calibrated whole = Calibrate(rosalia.FirstDay, "whole");
        ArcScatter test = rosalia.Test(whole.Days.Single());
        string[] hours = rosalia.TestHours(Path.Combine(folder, "hours"));
        Gains Wrapped(MultipathMap? map) => Gains.Of(map, "RACT", "RREF", hours);

        Table.Head($"Rosalia, {test.Samples} differences in arcs", "L1", "L2", "LW", "L0", "LI");
        Table.Row("none, in mm", Table.Cells(test.MillimetresWith(null)));
        (string Name, MultipathMap Map)[] maps =
        [
            ("collocation", whole.Map!),
            ("smoother, 0.15°", whole.Smoothed(PlainSmoother.ForTrees())),
            ("smoother, 0.07°", whole.Smoothed(new PlainSmoother(0.07, 0.07, 0.05))),
        ];
        Array.ForEach(maps, one => Table.Row(one.Name, Table.Cells(test.GainsOf(one.Map))));
        foreach ((string name, string signals) in Rosalia.Receivers)
        {
            Calibrated stripped = Calibrate(rosalia.Stripped(signals, Path.Combine(folder, "stripped")), name);
            Table.Row($"collocation, {name}: {string.Join(' ', stripped.Map!.Bands)}", Table.Cells(test.GainsOf(stripped.Map)));
            Table.Row($"smoother, 0.15°, {name}", Table.Cells(test.GainsOf(stripped.Smoothed(PlainSmoother.ForTrees()))));
        }

        Console.WriteLine();
        Table.Head("Rosalia, the same arcs less whole cycles", "L1", "L2", "LW", "L0", "LI");
        Table.Row("none, in mm", Table.Cells(test.MillimetresWith(null, wrapped: true)));
        Array.ForEach(maps, one => Table.Row(one.Name, Table.Cells(test.GainsOf(one.Map, wrapped: true))));

        Console.WriteLine();
        Table.Head("Rosalia, all epochs, as evaluate gives them", "L1", "L2", "LW", "L0", "LI");
        Table.Row("none, in mm", Table.Cells(Wrapped(null).Evaluation.Systems[0].Signals.Select(signal => signal.BeforeMm)));
        Array.ForEach(maps, one => Table.Row(one.Name, Table.Cells(Wrapped(one.Map)[GnssSystem.Gps])));

        // The second day has broadcast orbits of GPS alone.
        string[] withAllOrbits = [.. hours, TestData.PathOf("networks/rosalia-2025-predicted/predicted_2025002.sp3.gz")];
        Console.WriteLine();
        PrintEverySystem(maps, withAllOrbits);
        Console.WriteLine();
        PrintRovers(whole.Map!, withAllOrbits);
    }

    private static void PrintEverySystem((string Name, MultipathMap Map)[] maps, string[] files)
    {
        Table.Head("Rosalia, all epochs, with predicted orbits", "Map", "Carriers", "First", "Second", "LW", "L0", "LI");
        foreach ((string name, MultipathMap map) in maps)
        {
            var gains = Gains.Of(map, "RACT", "RREF", files);
            foreach (SystemScatter scatter in gains.Evaluation.Systems)
            {
                string carriers = $"{scatter.Signals[0].Name}, {scatter.Signals[1].Name}";
                Table.Row(scatter.System.Name(), name, carriers, Table.Cells(gains[scatter.System]));
            }
        }
    }

    private static void PrintRovers(MultipathMap map, string[] files)
    {
        Dictionary<string, MultipathMap> maps = new() { ["RACT"] = map };
        BaselineEvaluation evaluation = Evaluator.RunWithRover(new Catalog(files, null, Gains.Quiet), "RACT", "RREF", maps, Gains.Quiet);
        Table.Head("Rosalia, a rover's single epochs", "Epochs", "Raw east, mm", "North", "Up", "Gain east", "North", "Up");
        foreach (RoverSolution rover in evaluation.Rover!.Solutions)
        {
            Table.Row(
                rover.Name,
                rover.Epochs,
                Table.Cells(rover.Axes.Select(axis => axis.BeforeMm)),
                Table.Cells(rover.Axes.Select(axis => -axis.ChangePercent)));
        }
    }

    private static void OnRoof(string folder)
    {
        static string[] Days(params string[] days) => Array.FindAll(
            Directory.GetFiles(TestData.PathOf("networks/northumberland-2014")),
            path => path.EndsWith(".atx", StringComparison.Ordinal) || days.Contains(Path.GetFileName(path)[4..7]));
        Gains Judge(MultipathMap? map) => Gains.Of(map, "MORP", "NSLG", Days("036"));
        CalibrationOptions options = new() { Stations = ["MORP"] };
        Calibrated four = new(Days("032", "033", "034", "035"), "MORP", options, Path.Combine(folder, "four"));
        Calibrated one = new(Days("035"), "MORP", options, Path.Combine(folder, "one"));
        Calibrated diffuse = new(
            [Path.Combine(folder, "four", "days")], "MORP", options with { SearchesReflectors = false }, Path.Combine(folder, "diffuse"));
        Calibrated paper = new(
            [Path.Combine(folder, "four", "days")], "MORP", options with { Method = CalibrationMethod.Paper, AllCells = true }, folder);

        Table.Head("Northumberland, day 036", "L1", "L2", "LW", "L0", "LI");
        Table.Row("none, in mm", Table.Cells(Judge(null).Evaluation.Systems[0].Signals.Select(signal => signal.BeforeMm)));
        foreach ((string name, MultipathMap? map) in (ReadOnlySpan<(string, MultipathMap?)>)
        [
            ("collocation, 4 days", four.Map),
            ("collocation without reflectors, 4 days", diffuse.Map),
            ("smoother, 4 days", four.Smoothed(PlainSmoother.ForRoof(isShort: false))),
            ("paper with all cells, 4 days", paper.Map),
            ("collocation, 1 day", one.Map),
            ("smoother, 1 day", one.Smoothed(PlainSmoother.ForRoof(isShort: false))),
        ])
        {
            Table.Row(name, Table.Cells(Judge(map)[GnssSystem.Gps]));
        }
    }
}
