using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;

namespace RealtimeMultipath.Cli.Commands;

internal static class OrbitsCommand
{
    public static Command Create()
    {
        Command command = new("orbits", "Show how well GPS satellites repeat their tracks, and how much sky they cover.")
        {
            NetworkInput.Paths, NetworkInput.Names, Flags.Position, Flags.Json,
        };
        command.SetAction(call =>
        {
            Catalog catalog = new NetworkInput(call).Catalog;
            OrbitRepeats orbits =
                OrbitRepeats.Of(catalog) ?? throw new InputException("The input holds no GPS orbits. Give RINEX navigation files.");
            HashSet<Satellite> drifting = [.. orbits.Satellites.Where(repeat => repeat.Drifts).Select(repeat => repeat.Satellite)];
            (double All, double Steady)? coverage = call.GetValue(Flags.Position) is { } position
                ? (
                    OrbitRepeats.CoverageAt(catalog, position, _ => true).Share,
                    OrbitRepeats.CoverageAt(catalog, position, satellite => !drifting.Contains(satellite)).Share)
                : null;
            Console.Out.Write(call.GetValue(Flags.Json) ? JsonReport.OfOrbits(orbits, coverage) : Text(orbits, coverage));
        });
        return command;
    }

    private static string Text(OrbitRepeats orbits, (double All, double Steady)? coverage)
    {
        static string[] Row(SatelliteRepeat repeat) =>
        [
            $"{repeat.Satellite}",
            $"{repeat.OffsetSeconds:0.0} s",
            repeat.Drifts ? $"drifts {repeat.DriftDegreesPerDay:+0.00;-0.00}° a day" : "",
        ];
        string sky = coverage is var (all, steady)
            ? $"They cross {all:0.0 %} of the 1° cells from 10° to 50° of elevation, or {steady:0.0 %} without those that drift."
            : "Give --position for the sky that they cover.";
        string table = TextTable.Of(["Satellite", "Earlier each day", ""], orbits.Satellites.Select(Row));
        return $"{table}The median is {orbits.MedianOffsetSeconds:0.0} s.\n{sky}\n";
    }
}
