using System.CommandLine;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create()
    {
        Option<string?> folder = Flags.Output("DIR", "The folder for the files, which take about 160 MB a day.");
        Option<int?> days = Flags.Whole("--days", "How many days. The default is 2: one to calibrate, one to test.", 1, 366);
        Option<int?> seed = Flags.Whole("--seed", "The same seed gives the same files. The default is 1.", 0, int.MaxValue);
        Option<bool> noRtcm = new("--no-rtcm") { Description = "Write RINEX only." };
        Command command = new("simulate", "Write a network with known multipath, as RINEX and RTCM.") { folder, days, seed, noRtcm };
        command.SetAction(call =>
        {
            string path = call.GetValue(folder)!;
            new NetworkSimulation(call.GetValue(seed) ?? 1) { WriteRtcm = !call.GetValue(noRtcm) }.Write(
                path,
                call.GetValue(days) ?? 2,
                Console.Error.WriteLine);
            Console.Out.WriteLine($"Try: rtmultipath calibrate {Path.Combine(path, "rinex")} -o maps");
        });
        return command;
    }
}
