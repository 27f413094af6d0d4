using RealtimeMultipath.Service.Tools;
using RealtimeMultipath.Service.Tools.Archives;

namespace RealtimeMultipath.Cli.Commands;

/// <summary><c>correct FOLDER... -o FOLDER</c>.</summary>
internal static class CorrectArchive
{
    /// <exception cref="InputException">The job could not begin, or was stopped, or some of its files failed.</exception>
    public static async Task RunAsync(CorrectCall asked, ParseResult call)
    {
        RefuseFlagsOfOneFile(asked, call);
        ArchiveJob job = new(asked.Inputs, asked.Output, asked.MapsFolder, asked.IsClean)
        {
            Now = TimeProvider.System.GetUtcNow(),
            OrbitPaths = StreamInput.OrbitPaths(call),
            OnStep = Console.Error.WriteLine,
            OnWarning = Terminal.Warn,
            OnFile = progress => Console.Error.WriteLine(ArchiveSummary.ProgressLine(progress)),
        };
        ArchiveReport? report = null;
        await Terminal.UntilSignalAsync(stop =>
        {
            report = ArchiveCorrection.Run(job, stop);
            return Task.CompletedTask;
        });
        Console.Write(ArchiveSummary.Of(report!, job));
        if (ArchiveSummary.FailureOf(report!) is { } failure)
        {
            throw new InputException(failure);
        }
    }

    private static void RefuseFlagsOfOneFile(CorrectCall asked, ParseResult call)
    {
        if (asked.MapPath is not null)
        {
            throw new UsageException("--map is for one file. For an archive, give the folder of its stations' maps with --maps DIR.");
        }

        if (asked.MapsFolder is null && !asked.IsClean)
        {
            throw new UsageException("Option '--maps' is required for an archive. Only --clean works without maps.");
        }

        if (asked.Output == Recording.StandardStream || asked.Inputs.Contains(Recording.StandardStream))
        {
            throw new UsageException("An archive is read from folders and written to a folder, so '-' has no place here.");
        }

        if (Flags.OfCorrector.FirstOrDefault(flag => call.GetResult(flag) is { Implicit: false }) is { } given)
        {
            throw new UsageException($"{given.Name} is for one file. In an archive, each file's header tells its position and date.");
        }
    }
}
