using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>
/// RTKLIB's fixes from Rosalia's base under trees. The cleaning was tuned on 00 to 06 h of the second day, and on none of these.
/// </summary>
internal static class ForestFixes
{
    public static void Measure(string folder)
    {
        ForestDay first = ForestDay.First(folder);
        ForestDay second = ForestDay.Second(folder);
        string output = Path.Combine(folder, "base.obs");

        (MultipathMap map, string path, Ecef ofBase, Ecef ofOpen) = first.Calibrate(Path.Combine(folder, "first"));
        Console.WriteLine($"The first day's map takes {new FileInfo(path).Length / 1e6:0.0} MB.\n");
        RtklibRover rover = new(second.Open, second.Navigation, ofOpen, ofBase, second.Date, FromHour: 6, UntilHour: 12, folder);
        Table.Head("Map of day 1, GPS on 06 to 12 h of day 2", "Single epochs", "Continuous");
        foreach ((string name, string stream) in Streams(second, map, new ReferenceMethod(first, ofBase, ofOpen), output))
        {
            Table.Row(name, rover.SingleEpochs(stream, RtklibRover.Gps), rover.Continuous(stream, RtklibRover.Gps));
        }

        Console.WriteLine();
        Rewriting.Cleaned(second.Base, Rewriting.OrbitsIn(second.Navigation), map, output);
        CleanErrors.Tell(second, output, ofBase, ofOpen, fromHour: 6);

        Console.WriteLine();
        rover = new RtklibRover(first.Open, first.Navigation, ofOpen, ofBase, first.Date, FromHour: 0, UntilHour: 12, folder);
        void Row(string name, string stream) => Table.Row(
            name, rover.SingleEpochs(stream, RtklibRover.GpsGalileoBeiDou), rover.Continuous(stream, RtklibRover.GpsGalileoBeiDou));
        Table.Head("GPS map of day 2, three systems on 00 to 12 h of day 1", "Single epochs", "Continuous");
        MultipathMap reversed = second.Calibrate(Path.Combine(folder, "second")).Map;
        foreach ((string name, string stream) in Streams(first, reversed, new ReferenceMethod(second, ofBase, ofOpen), output))
        {
            Row(name, stream);
        }

        string predicted = TestData.PathOf("networks/rosalia-2025-predicted/predicted_2025002.sp3.gz");
        MultipathMap ofAll = second.Calibrate(Path.Combine(folder, "all"), predicted).Map;
        Row("clean, with a map of all systems", Rewriting.Cleaned(first.Base, Rewriting.OrbitsIn(first.Navigation), ofAll, output));
    }

    // Each is written when it is asked for, over the one before.
    private static IEnumerable<(string Name, string Path)> Streams(
        ForestDay day, MultipathMap map, ReferenceMethod reference, string output)
    {
        OrbitStore orbits = Rewriting.OrbitsIn(day.Navigation);
        yield return ("raw", day.Base);
        yield return ("phase-corrected", Rewriting.PhaseCorrected(day.Base, orbits, map, output));
        yield return ("reference method", reference.Apply(day.Base, orbits, output));
        yield return ("clean, no map", Rewriting.Cleaned(day.Base, orbits, null, output));
        yield return ("clean, phase grid alone", Rewriting.Cleaned(day.Base, orbits, map.With(MapLayers.None), output));
        yield return ("clean", Rewriting.Cleaned(day.Base, orbits, map, output));
    }
}
