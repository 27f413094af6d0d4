using System.CommandLine.Help;

namespace RealtimeMultipath.Cli.Commands;

internal static class CommandTree
{
    public static RootCommand Create()
    {
        RootCommand root = new("Removes mapped carrier-phase multipath from GNSS reference station streams.")
        {
            DemoCommand.Create(),
            InitCommand.Create(),
            ServeCommand.Create(),
            CorrectCommand.Create(),
            ConvertCommand.Create(),
            InspectCommand.Create(),
            ReplayCommand.Create(),
            ProbeCommand.Create(),
            BenchCommand.Create(),
            QualityCommand.Create(),
            CalibrateCommand.CreateDetect(),
            CalibrateCommand.Create(),
            RecalibrateCommand.Create(),
            EvaluateCommand.Create(),
            OrbitsCommand.Create(),
            SimulateCommand.Create(),
            MapCommand.Create(),
            AuditCommand.Create(),
            HashPasswordCommand.Create(),
            WindowsServiceCommand.Create(),
        };
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
        return root;
    }
}
