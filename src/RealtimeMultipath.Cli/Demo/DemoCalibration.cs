using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Cli.Demo;

/// <param name="Rover">What a rover 1 km away makes of each stream, on the day after the map's.</param>
internal sealed record DemoSite(MultipathMap Map, RoverSolution Rover);

/// <summary>
/// Makes the demo's map as a user would, without knowing the forest: from yesterday's RINEX of the base and a helper. Then it finds
/// what a rover gains today. The days are the real ones, so that the live stream's satellites fly the tracks that were mapped.
/// </summary>
internal static class DemoCalibration
{
    private const int TestHours = 4;

    private static Site Base => SimulatedStation.ForestSite;

    /// <returns>Null if stopped.</returns>
    public static DemoSite? Run(TimeProvider time, CancellationToken stop)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("rtmultipath-demo-");
        RunLog log = new(
            message =>
            {
                stop.ThrowIfCancellationRequested();
                Console.Error.WriteLine(message);
            },
            Terminal.Warn);
        Scenario yesterday = new(Seed: 1)
        {
            FirstDay = DateOnly.FromDateTime(time.GetUtcNow().UtcDateTime).AddDays(-1),
            Sites = [Base, Site.Helper],
            Signals = SignalSet.Demo,
            Systems = [GnssSystem.Gps],
            HeaderErrorMetres = 0,
            WriteRtcm = false,
            WriteTruth = false,
        };
        try
        {
            log.Progress("Simulating yesterday: a base under trees, and a helper in the open.");
            MultipathMap map = Calibrate(Simulate(yesterday, day: 0, folder, log), folder, log);
            log.Progress("Simulating this morning: the base, and a rover 1 km away.");
            Catalog today = Simulate(yesterday with { Sites = [Base, Site.Check], Hours = TestHours }, day: 1, folder, log);
            Dictionary<string, MultipathMap> maps = new() { [Base.Name] = map };
            return new DemoSite(map, Evaluator.RunWithRover(today, Base.Name, Site.Check.Name, maps, log).Rover!.Solutions[0]);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static Catalog Simulate(Scenario scenario, int day, DirectoryInfo folder, RunLog log)
    {
        string own = Path.Combine(folder.FullName, $"day{day}");
        new NetworkSimulation(scenario, own).WriteDay(day);
        return new Catalog([own], null, log);
    }

    private static MultipathMap Calibrate(Catalog catalog, DirectoryInfo folder, RunLog log)
    {
        CalibrationOptions options = new() { Stations = [Base.Name], Helpers = [Site.Helper.Name] };
        StationOutcome outcome = Calibrator.Calibrate(catalog, options, folder.FullName, log, saveMaps: false)
            .Single(outcome => outcome.Station.Name == Base.Name);
        Console.WriteLine($"Calibrated from one simulated day: {outcome.Remark}.");
        return outcome.Map ?? throw new InvalidOperationException("The demo's calibration made no map.");
    }
}
