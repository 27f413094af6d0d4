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
            (SourceAddress before, SourceAddress after, double seconds) =
                (Address(raw), Address(corrected), call.GetValue(duration) ?? DefaultSeconds);
            Console.Error.WriteLine($"Listening to {before} and {after} for {seconds} s.");
            await Terminal.UntilSignalAsync(async stop =>
            {
                ProbeReport report = await Probe.RunAsync(before, after, TimeSpan.FromSeconds(seconds), TimeProvider.System, stop);
                report.Interruptions.ToList().ForEach(Terminal.Warn);
                Console.Out.Write(call.GetValue(Flags.Json) ? report.ToJson() : Text(report));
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
                    $"{band.LargestMm:0.0} mm"]));

    private static string[] Cells(AddedLatency added) =>
        Array.ConvertAll([added.MinUs, added.MedianUs, added.P90Us, added.P99Us, added.MaxUs], microseconds => $"{microseconds:0} µs");
}
