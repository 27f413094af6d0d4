using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Cli.Demo;

/// <summary>Makes the demo's map as a user would: from RINEX, without knowing the roof.</summary>
internal static class DemoCalibration
{
    private const int Days = 3;

    /// <returns>Null if stopped.</returns>
    public static MultipathMap? Run(CancellationToken stop)
    {
        IReadOnlyList<Site> sites = SimulatedStation.ExampleNetwork;
        DirectoryInfo folder = Directory.CreateTempSubdirectory("rtmultipath-demo-");
        try
        {
            Console.Error.WriteLine($"Simulating {Days} days of {sites.Count} stations.");
            Scenario scenario = new(Seed: 1)
            {
                Sites = sites,
                Signals = SignalSet.Demo,
                HeaderErrorMetres = 0,
                WriteRtcm = false,
                WriteTruth = false,
            };
            new NetworkSimulation(scenario, folder.FullName).Write(Days, _ => stop.ThrowIfCancellationRequested());
            RunLog log = new(
                message =>
                {
                    stop.ThrowIfCancellationRequested();
                    Console.Error.WriteLine(message);
                },
                Terminal.Warn);
            CalibrationOptions options = new() { Stations = [sites[0].Name] };
            StationOutcome outcome = Calibrator.Estimate(new Catalog([folder.FullName], null, log), options, folder.FullName, log)
                .Outcomes.Single(outcome => outcome.Station.Name == sites[0].Name);
            Console.WriteLine($"Calibrated from {Days} simulated days: {outcome.Remark}.");
            return outcome.Map ?? throw new InvalidOperationException("The demo's calibration made no map.");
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
}
