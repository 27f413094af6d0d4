using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Inspection;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Tools;

namespace RealtimeMultipath.Cli.Commands;

internal static class InspectCommand
{
    // Long enough for most receivers to repeat their position.
    private const double DefaultSeconds = 15;

    public static Command Create()
    {
        Argument<string> input = Flags.PathArgument("FILE|URL", $"A recording, - for standard input, or {SourceAddress.Syntax}.");
        Option<string?> map = Flags.PathOption("--map", "FILE", "Also check that this map fits the stream.");
        Option<double?> duration = Flags.Positive(
            "--duration",
            "SECONDS",
            $"How long to listen to a URL. The default is {DefaultSeconds}.");

        Command command = new Command("inspect", "Show what a stream holds, and whether it can be corrected.")
        {
            input,
            Flags.Json,
            duration,
            map,
            Flags.Nav,
        }.With(Flags.OfCorrector);
        command.SetAction(async (call, _) =>
        {
            string source = call.GetRequiredValue(input);
            SourceAddress? address = SettingValues.IsAddress(source) && !Path.Exists(source)
                ? UsageException.Guard(() => SourceAddress.Parse(source))
                : null;
            bool isFile = address is null && source != Recording.StandardStream;
            CorrectorOptions options = Flags.CorrectorOptionsOf(call) with { IsRecording = isFile };
            StreamInspector inspector = new(
                StreamInput.LoadOrbits(call), call.GetValue(map) is { } path ? StreamInput.LoadMap(path) : null, options, cleans: true);
            Inspection inspection = new(inspector, TimeProvider.System);
            StreamReport report = address is null
                ? inspection.OfFile(source)
                : await ListenAsync(inspection, address, options, call.GetValue(duration) ?? DefaultSeconds);
            if (report.Frames == 0)
            {
                const string Advice = "A VRS mount needs --position; a slow one, a longer --duration.";
                throw address is null
                    ? Recording.NotRtcm(source)
                    : new InputException($"{address}: {report.Bytes} bytes came, but no RTCM frame. {Advice}");
            }

            Console.Out.Write(call.GetValue(Flags.Json) ? ReportPrinter.Json(report) : ReportPrinter.Text(report));
        });
        return command;
    }

    private static async Task<StreamReport> ListenAsync(
        Inspection inspection,
        SourceAddress address,
        CorrectorOptions options,
        double seconds)
    {
        Console.Error.WriteLine($"Listening to {address} for {seconds} s.");
        ClientOptions client = new(address) { Gga = options.Assumed.Position is { } position ? () => position.ToGga() : null };
        StreamReport? report = null;
        await Terminal.UntilSignalAsync(async stop => report = await inspection.OfStreamAsync(client, TimeSpan.FromSeconds(seconds), stop));
        return report!;
    }
}
