using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Service.Tools;

namespace RealtimeMultipath.Cli.Commands;

internal static class CorrectCommand
{
    public static Command Create()
    {
        Argument<string[]> inputs = Flags.OfPaths(new Argument<string[]>("INPUT")
        {
            Description = "One file of RTCM 2 or 3, UBX, SBF or RINEX, plain or compressed, or - for standard input. "
                + "Or the folders of a RINEX archive, with its navigation or SP3 files.",
            Arity = ArgumentArity.OneOrMore,
        });
        Option<string?> output = Flags.Output(
            "OUTPUT", "The corrected file, packed as its name says, or - for standard output. For an archive, a folder.");
        Option<string?> map = Flags.PathOption("--map", "FILE", "For one file: the station's multipath map. Only --clean does without.");
        Option<string?> maps = Flags.PathOption(
            "--maps", "DIR", "For an archive: a folder of maps, or the service's data directory, for the map that was live at each epoch.");
        Option<bool> clean = new("--clean")
        {
            Description = "Do what a clean mount does: correct the code too, and hold back signals that cannot be trusted.",
        };

        Command command = new("correct", "Correct a recording, a RINEX file, or a whole RINEX archive.")
        {
            inputs, output, map, maps, clean, Flags.Nav,
        };
        command.With(Flags.OfCorrector).SetAction(async (call, _) =>
        {
            CorrectCall asked = new(
                call.GetRequiredValue(inputs), call.GetValue(output)!, call.GetValue(map), call.GetValue(maps), call.GetValue(clean));
            if (asked.IsArchive)
            {
                await CorrectArchive.RunAsync(asked, call);
            }
            else
            {
                CorrectFile(asked, call);
            }
        });
        return command;
    }

    private static void CorrectFile(CorrectCall asked, ParseResult call)
    {
        if (asked.MapsFolder is not null)
        {
            throw new UsageException($"--maps is for an archive, and {asked.Inputs[0]} is no folder. For one file, give --map FILE.");
        }

        if (asked.MapPath is null && !asked.IsClean)
        {
            throw new UsageException("Option '--map' is required. Only --clean works without a map.");
        }

        string path = asked.Inputs[0];
        NamedMap? map = asked.MapPath is null ? null : NamedMap.Read(asked.MapPath, Terminal.Warn);
        CorrectorOptions options = Flags.CorrectorOptionsOf(call) with { IsRecording = path != Recording.StandardStream };
        bool hasOrbits = StreamInput.OrbitPaths(call).Length > 0;
        OrbitStore orbits = new();
        using FileCorrection file = new(path) { LogOptions = new() { Position = options.Assumed.Position, Orbits = orbits } };
        StreamInput.LoadOrbits(call, orbits, takesSp3: file.IsRinex);
        if (file.IsRinex && !hasOrbits)
        {
            throw new UsageException($"{path}: RINEX observations hold no orbits. Give a navigation or SP3 file with --nav.");
        }

        if (file.IsRinex && asked.IsClean)
        {
            CleanRinex(file, asked.Output, orbits, map, options.Assumed.Position);
        }
        else if (file.IsRinex)
        {
            CorrectRinex(file, asked.Output, orbits, map, options.Assumed.Position);
        }
        else if (asked.IsClean)
        {
            CleanRecording(file, asked.Output, new StreamCleaner(orbits, map?.Map, options), map?.Map);
        }
        else
        {
            CorrectRecording(file, asked, new Corrector(orbits, map?.Map, options), hasOrbits);
        }
    }

    private static void CorrectRinex(FileCorrection file, string target, OrbitStore orbits, NamedMap? map, Ecef? position)
    {
        RinexCorrector rinex = new(_ => orbits, new MapInForce(map).Always, position);
        WarnOfCopied(file.RunRinex(target, rinex));
        Count("RINEX", rinex.Phases, rinex.Explain);
        WarnOf(rinex.RefusedOrbits);
    }

    private static void CleanRinex(FileCorrection file, string target, OrbitStore orbits, NamedMap? map, Ecef? position)
    {
        RinexCleaner rinex = new(_ => orbits, new MapInForce(map).Always, position);
        WarnOfCopied(file.CleanRinex(target, rinex));
        CleanSummary.Print("RINEX", rinex.Counts, map?.Map, rinex.Station);
        WarnOf(rinex.OrbitEvidence);
        WarnOf(rinex.RefusedOrbits);
    }

    private static void CorrectRecording(FileCorrection file, CorrectCall asked, Corrector corrector, bool hasOrbits)
    {
        file.RunRtcm(asked.Output, corrector, TimeProvider.System, vet: () =>
        {
            // With orbits given, the hour is all that stands between the user and a corrected file.
            if (hasOrbits && corrector is { DateSource: DateSource.Unknown, Stream.Format: RtcmFormat.Rtcm2 })
            {
                throw new UsageException(
                    $"{asked.Inputs[0]}: RTCM 2 tells only the time within the hour. Give the hour too: --date YYYY-MM-DDTHH:MM.");
            }
        });
        Describe(file.Log);
        Summarise(corrector, isCopy: file.Log is null);
    }

    private static void CleanRecording(FileCorrection file, string target, StreamCleaner cleaner, MultipathMap? map)
    {
        file.CleanRtcm(target, cleaner, TimeProvider.System);
        Describe(file.Log);
        CleanSummary.Print($"{cleaner.Stream.Frames} frames", cleaner.Counts, map, cleaner.Station);
        WarnOf(cleaner.OrbitEvidence);
        WarnOf(cleaner.RefusedOrbits);
        if (cleaner.Stream.DamagedFrames > 0)
        {
            Console.Error.WriteLine($"  {cleaner.Stream.DamagedFrames} damaged frames were copied as they are.");
        }
    }

    private static void Describe(LogTranscoder? log)
    {
        if (log is null)
        {
            return;
        }

        Console.Error.WriteLine(
            $"{log.Format?.Name()} is written as RTCM 3: {log.Epochs} epochs of MSM7, and {log.Ephemerides} ephemerides.");
        foreach (string omission in log.Omissions())
        {
            Console.Error.WriteLine($"  left out: {omission}");
        }

        if (log.Position is { Kind: < LogPositionKind.Fixed } position)
        {
            Terminal.Warn($"the position in the output is {position.Basis}, and may be metres off. For a base, give --position.");
        }
    }

    private static void WarnOfCopied(IEnumerable<string> problems)
    {
        foreach (string problem in problems)
        {
            Terminal.Warn($"{problem} It was copied as it is.");
        }
    }

    private static void Count(string input, OutcomeCounts phases, Func<Outcome, string> explain)
    {
        Console.Error.WriteLine($"{input}; corrected {phases[Outcome.Corrected]} of {phases.Total} phases.");
        foreach ((Outcome reason, long count) in phases.Skipped)
        {
            Console.Error.WriteLine($"  left {count}: {explain(reason)}");
        }
    }

    private static void WarnOf(IReadOnlyList<RefusedOrbit> orbits)
    {
        if (orbits.Count > 0)
        {
            Terminal.Warn(ReportPrinter.Words(orbits));
        }
    }

    private static void WarnOf(OrbitEvidence evidence)
    {
        if (evidence.Contradictions > 0)
        {
            Terminal.Warn($"some signals were kept unjudged, where {OutcomeText.NoOrbitFits}.");
        }
    }

    private static void Summarise(Corrector corrector, bool isCopy)
    {
        OutcomeCounts phases = corrector.Phases;
        Count($"{corrector.Stream.Frames} frames", phases, reason => MapFit.Explain(reason, corrector.Map, corrector.Station));
        WarnOf(corrector.RefusedOrbits);
        if (corrector.Stream.DamagedFrames + corrector.MalformedFrames is > 0 and long damaged)
        {
            Console.Error.WriteLine($"  {damaged} damaged frames were copied as they are.");
        }

        if (corrector.Reported.Computed)
        {
            Terminal.Warn("the stream marks its station as computed. A map is only valid for a physical antenna.");
        }

        if (phases[Outcome.Corrected] == 0)
        {
            string cause = phases.Total == 0 ? ", as the input holds no carrier phase" : "";
            Terminal.Warn($"nothing was corrected{cause}.{(isCopy ? " The output is a copy of the input." : "")}");
        }
    }
}
