using System.CommandLine;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Tools;

namespace RealtimeMultipath.Cli.Commands;

internal static class CorrectCommand
{
    public static Command Create()
    {
        Argument<string> input = Flags.PathArgument("INPUT", "An RTCM 2 or 3 recording, plain or compressed, or - for standard input.");
        Option<string?> output = Flags.PathOption("--output", "OUTPUT", "The corrected recording, or - for standard output.");
        Option<string?> map = Flags.PathOption("--map", "FILE", "The station's multipath map.");
        output.Aliases.Add("-o");
        output.Required = map.Required = true;

        Command command = new Command("correct", "Correct a recording.") { input, output, map, Flags.Nav }.With(Flags.OfCorrector);
        command.SetAction(call =>
        {
            string path = call.GetRequiredValue(input);
            MultipathMap loaded = Offline.LoadMap(call.GetValue(map)!);
            var corrector = new Corrector(
                Offline.LoadOrbits(call),
                loaded,
                Flags.CorrectorOptionsOf(call) with
                {
                    IsRecording = path != Recording.StandardStream,
                });
            FileCorrection.Run(
                path,
                call.GetValue(output)!,
                corrector,
                TimeProvider.System,
                vet: () =>
                {
                    // With orbits given, the hour is all that stands between the user and a corrected file.
                    if (
                        corrector is { DateSource: DateSource.Unknown, Stream.Format: Rtcm.Framing.RtcmFormat.Rtcm2 }
                        && call.GetValue(Flags.Nav) is [_, ..])
                    {
                        throw new UsageException(
                            $"{path}: RTCM 2 tells only the time within the hour. Give the hour too: --date YYYY-MM-DDTHH:MM.");
                    }
                });
            Summarise(corrector, Console.Error);
        });
        return command;
    }

    private static void Summarise(Corrector corrector, TextWriter log)
    {
        OutcomeCounts phases = corrector.Phases;
        log.WriteLine($"{corrector.Stream.Frames} frames; corrected {phases[Outcome.Corrected]} of {phases.Total} phases.");
        foreach ((Outcome reason, long count) in phases.Skipped)
        {
            log.WriteLine($"  left {count}: {reason.Explain()}");
        }

        if (corrector.Stream.DamagedFrames + corrector.MalformedFrames is > 0 and long damaged)
        {
            log.WriteLine($"  {damaged} damaged frames were copied as they are.");
        }

        if (corrector.Reported.Computed)
        {
            log.WriteLine("warning: the stream marks its station as computed. A map is only valid for a physical antenna.");
        }

        if (phases[Outcome.Corrected] == 0)
        {
            log.WriteLine(
                $"warning: nothing was corrected{(phases.Total == 0 ? ", as the input holds no carrier phase" : "")}. The output is a copy of the input."
            );
        }
    }
}
