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
            Description = "As serve runs it: by Calibration.OnlyWhenIdle, and only until standard input ends.",
        };
        Command command =
            new("recalibrate", "Make new maps from the recordings, and promote those that win.") { configuration, background };
        command.SetAction(call =>
        {
            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(configuration));
            if (call.GetValue(background))
            {
                Background.Enter(CalibrationJob.RunsOnlyWhenIdle(settings));
            }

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
