using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Cli.Commands;

internal static class ProbeCommand
{
    private const double DefaultSeconds = 30;

    public static Command Create()
    {
        Argument<string> raw = new("RAW_URL") { Description = $"The stream before correction: {SourceAddress.Syntax}." };
        Argument<string> corrected = new("CORRECTED_URL") { Description = "The same station after correction." };
        Option<double?> duration = Flags.Positive("--duration", "SECONDS", $"How long to listen. The default is {DefaultSeconds}.");
        Command command = new("probe", "Measure the latency, the loss and the corrections between two mounts.")
        {
            raw, corrected, duration, Flags.Json,
        };
        command.SetAction(async (call, _) =>
        {
            SourceAddress Address(Argument<string> argument) =>
                UsageException.Guard(() => SourceAddress.Parse(call.GetRequiredValue(argument)));
            SourceAddress before = Address(raw);
            SourceAddress after = Address(corrected);
            double seconds = call.GetValue(duration) ?? DefaultSeconds;
            Console.Error.WriteLine($"Listening to {before} and {after} for {seconds} s.");
            await Terminal.UntilSignalAsync(async stop =>
            {
                var host = HostLoad.Begin();
                ProbeReport report = await Probe.RunAsync(before, after, TimeSpan.FromSeconds(seconds), TimeProvider.System, stop);
                if (LatencyCautions.BusyHost(host.OthersShare()) is { } busy)
                {
                    report = report with { Cautions = [.. report.Cautions, busy] };
                }

                Console.Out.Write(call.GetValue(Flags.Json) ? report.ToJson() : Text(report));
                foreach (string warning in report.Interruptions.Concat(report.Cautions))
                {
                    Terminal.Warn(warning);
                }
            });
        });
        return command;
    }

    private static string Text(ProbeReport report) =>
        $"Epochs: {report.PairedEpochs} paired, {report.LostEpochs} lost, {report.ExtraEpochs} only in the corrected stream. "
        + $"Damaged frames: {report.DamagedFrames}.\n\n"
        + TextTable.Of(["", "Least", "Median", "90 %", "99 %", "Most"], [["Added latency", .. Cells(report.AddedLatency)]])
        + "\n"
        + TextTable.Of(
            ["Band", "Phases", "Changed", "Mean", "RMS", "Largest"],
            report.Bands.Select(string[] (band) =>
                [band.Band, $"{band.Phases}", $"{band.Changed}", $"{band.MeanMm:0.0} mm", $"{band.RmsMm:0.0} mm",
                    $"{band.LargestMm:0.0} mm"]))
        + CleaningText(report.Bands);

    // An ordinary mount changes neither, and then this is left out.
    private static string CleaningText(IReadOnlyList<BandCorrections> bands)
    {
        if (bands.All(band => band is { HeldBack: 0, CodesChanged: 0 }))
        {
            return "";
        }

        static string[] Row(BandCorrections band)
        {
            double heldPercent = 100.0 * band.HeldBack / Math.Max(1, band.HeldBack + band.Phases);
            return [band.Band, $"{band.HeldBack} ({heldPercent:0.0} %)", $"{band.CodesChanged}", $"{band.CodeRmsM:0.00} m"];
        }

        string advice = bands.Any(band => band.HeldBack > 0)
            ? "\nA stream does not say why it lacks a signal. For a clean mount, the station's page and 'inspect' on the raw stream do.\n"
            : "";
        return "\n" + TextTable.Of(["Band", "Held back", "Codes changed", "Code RMS"], bands.Select(Row)) + advice;
    }

    private static string[] Cells(AddedLatency added) =>
        Array.ConvertAll([added.MinUs, added.MedianUs, added.P90Us, added.P99Us, added.MaxUs], microseconds => $"{microseconds:0} µs");
}
