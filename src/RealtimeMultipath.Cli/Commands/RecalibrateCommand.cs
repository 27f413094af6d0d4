using RealtimeMultipath.Calibration;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Unattended;
using RealtimeMultipath.Service.Unattended.Scheduling;

namespace RealtimeMultipath.Cli.Commands;

internal static class RecalibrateCommand
{
    public static Command Create()
    {
        Argument<string> configuration = Flags.Configuration();
        Option<bool> background = new("--background")
        {
            Description = "As serve runs it: by Calibration.OnlyWhenIdle, and only until standard input ends.",
        };
        Option<JobPriority?> priority = new("--priority")
        {
            Description = "With --background: how far it gives way to other programs, whatever Calibration.OnlyWhenIdle says.",
            HelpName = "idle|low|normal",
        };
        Command command =
            new("recalibrate", "Make new maps from the recordings, and promote those that win.") { configuration, background, priority };
        command.SetAction(call =>
        {
            if (call.GetValue(priority) is not null && !call.GetValue(background))
            {
                throw new UsageException("--priority needs --background.");
            }

            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(configuration));
            MemoryShortage.Advice = MemoryAdvice(settings);
            if (call.GetValue(background))
            {
                JobPriority configured = CalibrationJob.RunsOnlyWhenIdle(settings) ? JobPriority.Idle : JobPriority.Normal;
                Background.Enter(call.GetValue(priority) ?? configured);
            }

            QualityJob.Run(settings, TimeProvider.System, new RunLog(Console.Error.WriteLine, Terminal.Warn));
            CalibrationJob.Run(
                settings,
                TimeProvider.System,
                new RunLog(Console.Error.WriteLine, Terminal.Warn),
                (mount, outcome) => Console.Out.WriteLine($"{mount}: {(call.GetValue(background) ? outcome : InLines(outcome))}"));
        });
        return command;
    }

    // A sentence a line, for people. The service logs each line that its job prints by itself, so it gets an outcome whole.
    private static string InLines(string outcome) => outcome.Replace(". ", $".{Environment.NewLine}  ", StringComparison.Ordinal);

    // The service limits the heap of the job that it starts. A run by hand has only the limits of its host.
    private static string MemoryAdvice(ServiceSettings settings)
    {
        long allowedBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        long allowedMegabytes = allowedBytes / 1_000_000;
        return allowedBytes == settings.Calibration?.MaxHeapBytes
            ? $"Calibration.MaxMemoryMB is {allowedMegabytes}: raise it, or lower Calibration.WindowDays."
            : $"The host allows it {allowedMegabytes} MB, whatever Calibration.MaxMemoryMB says: "
                + "free more, or lower Calibration.WindowDays.";
    }
}
