using RealtimeMultipath.Cli.Windows;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Cli.Commands;

internal static class WindowsServiceCommand
{
    private static readonly Option<string?> Log = Flags.PathOption(
        "--log",
        "FILE",
        "Where the log is written. The default is rtmultipath.log, beside the configuration.");

    public static Command Create()
    {
        Argument<string> configuration = Flags.PathArgument("CONFIG.json", "The configuration file, with its whole path.");
        Command command = new("windows-service", "Serve as a Windows service. Windows calls this, once install-service.cmd has been run.")
        {
            configuration,
            Log,
        };
        command.SetAction(call => Run(call.GetRequiredValue(configuration), call.GetValue(Log)));
        return command;
    }

    private static void Run(string configuration, string? log)
    {
        if (!OperatingSystem.IsWindows())
        {
            throw new UsageException("windows-service runs only on Windows. Here, use serve.");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(configuration))!;
        string logPath = Path.GetFullPath(log ?? "rtmultipath.log", folder);
        bool hasRun = ServiceEntry.TryRun(stop =>
        {
            Console.SetError(new LogFile(logPath, LogFile.UsualMaxBytes));
            return ServeCommand.RunAsync(SettingsFile.Read(configuration), json: false, stop);
        });
        if (!hasRun)
        {
            throw new UsageException("only Windows' service manager can start this. Run install-service.cmd, or use serve in a console.");
        }
    }
}
