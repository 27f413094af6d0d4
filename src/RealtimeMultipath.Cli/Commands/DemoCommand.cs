using Microsoft.Extensions.Logging;
using RealtimeMultipath.Cli.Demo;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create()
    {
        Option<double?> duration = Flags.Positive("--duration", "SECONDS", "Stop after this long. Otherwise Ctrl-C stops it.");
        Command command = new("demo", "Calibrate a simulated station under trees, and correct it live. Needs no input.")
        {
            Flags.Listen, Flags.Web, duration,
        };
        command.SetAction(
            async (call, _) =>
            {
                using ILoggerFactory log = Terminal.CreateLog(timestamps: false, LogLevel.Warning);
                await Terminal.UntilSignalAsync(async stop =>
                {
                    if (DemoCalibration.Run(TimeProvider.System, stop) is not { } site)
                    {
                        return;
                    }

                    Console.WriteLine("\nA simulated rover 1 km away, on the day after the map's:\n");
                    Console.WriteLine(EvaluationText.Streams(site.Rover, [.. site.Rover.Streams]));
                    await using var rig = new DemoRig(TimeProvider.System, log.CreateLogger(Terminal.LogCategory));
                    var fixes = RoverFixes.Of("a simulated receiver 1 km away", site.Rover);
                    await rig.StartAsync(call.GetValue(Flags.Listen), call.GetValue(Flags.Web), site.Map, fixes);
                    await DemoDisplay.ShowAsync(
                        rig.Address,
                        rig.WebAddress,
                        rig.RunAsync(call.GetValue(duration) is { } seconds ? (int)Math.Ceiling(seconds) : null, stop));
                });
            });
        return command;
    }
}
