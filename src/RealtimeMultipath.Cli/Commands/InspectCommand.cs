using System.CommandLine;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Inspection;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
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
        command.SetAction(
            async (call, _) =>
            {
                string source = call.GetRequiredValue(input);
                SourceAddress? address = SourceAddress.LooksLikeOne(source)
                    ? UsageException.Guard(() => SourceAddress.Parse(source))
                    : null;
                CorrectorOptions options = Flags.CorrectorOptionsOf(call) with
                {
                    IsRecording = address is null && source != Recording.StandardStream,
                };
                var inspection = new Inspection(
                    new StreamInspector(Offline.LoadOrbits(call), call.GetValue(map) is { } path ? Offline.LoadMap(path) : null, options),
                    TimeProvider.System);

                StreamReport report = address is null
                    ? inspection.OfFile(source)
                    : await ListenAsync(inspection, address, options, call.GetValue(duration) ?? DefaultSeconds);
                if (report.Frames == 0)
                {
                    throw address is null
                        ? Recording.NotRtcm(source)
                        : new InputException(
                            $"{address}: {report.Bytes} bytes came, but no RTCM frame. A VRS mount needs --position; a slow one, a longer --duration."
                        );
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
        Geodetic? site = options.Assumed.Position is { } position ? Geodetic.From(position) : null;
        ClientOptions client = new(address)
        {
            Gga = site is { } at ? () => new GgaPosition(at.LatitudeDegrees, at.LongitudeDegrees, at.HeightMetres) : null,
        };
        StreamReport? report = null;
        await Terminal.UntilSignalAsync(async stop => report = await inspection.OfStreamAsync(client, TimeSpan.FromSeconds(seconds), stop));
        return report!;
    }
}
