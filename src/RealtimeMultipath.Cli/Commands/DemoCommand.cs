using System.CommandLine;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Cli.Demo;

namespace RealtimeMultipath.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create()
    {
        Option<double?> duration = Flags.Positive("--duration", "SECONDS", "Stop after this long. Otherwise Ctrl-C stops it.");
        Command command = new("demo", "Correct a simulated station live, with no files and no network.") { Flags.Listen, duration };
        command.SetAction(
            async (call, _) =>
            {
                using ILoggerFactory log = Terminal.CreateLog(timestamps: false, LogLevel.Warning);
                await Terminal.UntilSignalAsync(async stop =>
                {
                    await using var rig = new DemoRig(TimeProvider.System, log.CreateLogger(Terminal.LogCategory));
                    await rig.StartAsync(call.GetValue(Flags.Listen));
                    await DemoDisplay.ShowAsync(
                        rig.Address,
                        rig.RunAsync(call.GetValue(duration) is { } seconds ? (int)Math.Ceiling(seconds) : null, stop));
                });
            });
        return command;
    }
}
