using RealtimeMultipath.Calibration;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Unattended;

namespace RealtimeMultipath.Cli.Commands;

internal static class RecalibrateCommand
{
    public static Command Create()
    {
        Argument<string> configuration = Flags.Configuration();
        Option<bool> background = new("--background")
        {
            Description = "As serve runs it: only on idle processors, and only until standard input ends.",
        };
        Command command =
            new("recalibrate", "Make new maps from the recordings, and promote those that win.") { configuration, background };
        command.SetAction(call =>
        {
            if (call.GetValue(background))
            {
                Background.Enter();
            }

            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(configuration));
            QualityJob.Run(settings, TimeProvider.System, new RunLog(Console.Error.WriteLine, Terminal.Warn));
            CalibrationJob.Run(
                settings,
                TimeProvider.System,
                new RunLog(Console.Error.WriteLine, Terminal.Warn),
                (mount, outcome) => Console.Out.WriteLine($"{mount}: {outcome}"));
        });
        return command;
    }
}
