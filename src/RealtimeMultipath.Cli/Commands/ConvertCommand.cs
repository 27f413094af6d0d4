using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Service.Tools.Converting;

namespace RealtimeMultipath.Cli.Commands;

internal static class ConvertCommand
{
    private const string Rinex = "rinex";

    private static readonly string[] Formats = [Rinex, "msm4", "msm5", "msm7", "legacy"];

    public static Command Create()
    {
        Argument<string> input = Flags.PathArgument("INPUT", "RTCM 2, RTCM 3, UBX or SBF, plain or compressed, or - for standard input.");
        Option<string?> output = Flags.Output("OUTPUT", "The converted file, or - for standard output. RINEX orbits go beside it.");
        Option<string> format = Flags.Parsed("--to", string.Join('|', Formats), "What to write.", ParseFormat);
        format.Required = true;
        Option<double?> every = Flags.Number(
            "--every",
            "SECONDS",
            "Keep one epoch in so many seconds.",
            ConversionOptions.ShortestIntervalSeconds,
            ConversionOptions.LongestIntervalSeconds);
        Option<GnssSystem[]> systems = List("--systems", "Keep only these systems, such as GPS,Galileo.", SignalSelection.ParseSystem);
        Option<SignalPattern[]> signals = List("--signals", "Keep only these signals, such as L1,L2 or 1C,GPS:2W.", SignalPattern.Parse);

        Command command = new("convert", "Convert a recording or a receiver's log to RINEX or to other RTCM messages.")
        {
            input, output, format, every, systems, signals, Flags.Nav, Flags.Position, Flags.Date,
        };
        command.SetAction(call =>
        {
            ConversionOptions options = new()
            {
                Format = call.GetRequiredValue(format) is var name and not Rinex ? ConversionOptions.ParseFormat(name) : null,
                Interval = call.GetValue(every) is { } seconds ? TimeSpan.FromMilliseconds(Math.Round(1000 * seconds)) : null,
                Selection = new SignalSelection(call.GetValue(systems) ?? [], call.GetValue(signals) ?? []),
            };
            if (options.Contradiction() is { } contradiction)
            {
                throw new UsageException(contradiction);
            }

            ConversionJob job = new(call.GetRequiredValue(input), call.GetValue(output)!, options, Flags.CorrectorOptionsOf(call))
            {
                Orbits = StreamInput.LoadOrbits(call),
                OrbitPaths = call.GetValue(Flags.Nav) ?? [],
            };
            Print(FileConversion.Run(job, TimeProvider.System));
        });
        return command;
    }

    private static string ParseFormat(string text) => Formats.Contains(text.ToLowerInvariant())
        ? text.ToLowerInvariant()
        : throw new FormatException($"'{text}' is no format that can be written. Choose from {string.Join(", ", Formats)}.");

    private static Option<T[]> List<T>(string name, string description, Func<string, T> parse) =>
        Flags.Parsed<T[]>(name, "LIST", description, text => [.. text.Split([',', '+']).Select(parse)]);

    private static void Print(ConversionReport report)
    {
        foreach (string line in report.Written)
        {
            Console.Error.WriteLine(line);
        }

        foreach (string omission in report.LeftOut)
        {
            Console.Error.WriteLine($"  left out: {omission}");
        }

        foreach (string warning in report.Warnings)
        {
            Terminal.Warn(warning);
        }
    }
}
