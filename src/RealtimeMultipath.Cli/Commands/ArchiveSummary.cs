using System.Text;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Service.Tools.Archives;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>Says what correcting an archive has done.</summary>
internal static class ArchiveSummary
{
    private const int MostFailuresShown = 50;

    public static string ProgressLine(ArchiveProgress progress)
    {
        IReadOnlyList<ObservationPart> parts = progress.File.Observations ?? [];
        string outcome;
        if (progress.File.Problem is not null)
        {
            outcome = "failed";
        }
        else if (parts.Any(IsCorrected))
        {
            outcome = $"{ShareOf(parts)} of the phases corrected";
        }
        else
        {
            outcome = $"copied, since {parts[0].Reason}";
        }

        return $"[{progress.Done}/{progress.Total}] {progress.File.Path}: {outcome}";
    }

    public static string Of(ArchiveReport report, ArchiveJob job)
    {
        IGrouping<string, ObservationPart>[] stations =
            [.. PartsOf(report).GroupBy(part => part.Station).OrderBy(station => station.Key, StringComparer.Ordinal)];
        string[] headings = ["Station", "Files", job.IsClean ? "Cleaned" : "Corrected", "Unchanged", "Failed", "Phases corrected"];
        StringBuilder text = new(TextTable.Of(headings, stations.Select(RowOf)));
        text.Append('\n');
        foreach (string line in stations.SelectMany(Reasons).Concat(Recordings(report)).Concat(Failures(report)))
        {
            text.Append(line).Append('\n');
        }

        return text.Append(Totals(report, job)).Append('\n').ToString();
    }

    /// <returns>Why the run counts as failed; null if it does not.</returns>
    public static string? FailureOf(ArchiveReport report)
    {
        int failed = report.Files.Count(file => file.Problem is not null);
        if (report.NotReached > 0)
        {
            return $"stopped with {Files(report.NotReached)} to go. Run the same command again to resume.";
        }

        if (failed > 0)
        {
            return $"{Files(failed)} failed. Mend what the summary names, and run the same command again.";
        }

        return PartsOf(report).Any(IsCorrected) ? null : "no file was corrected. The summary says why.";
    }

    private static IEnumerable<ObservationPart> PartsOf(ArchiveReport report) => report.Files.SelectMany(file => file.Observations ?? []);

    private static bool IsCorrected(ObservationPart part) => part.State == PartState.Corrected;

    private static string Files(int count) => count == 1 ? "1 file" : $"{count} files";

    private static string ShareOf(IEnumerable<ObservationPart> parts)
    {
        ObservationPart[] corrected = [.. parts.Where(IsCorrected)];
        return RinexMark.Share(corrected.Sum(part => part.PhasesCorrected), corrected.Sum(part => part.Phases));
    }

    private static string[] RowOf(IGrouping<string, ObservationPart> station)
    {
        string Count(PartState state) => $"{station.Count(part => part.State == state)}";
        string share = station.Any(IsCorrected) ? ShareOf(station) : "-";
        return [station.Key, $"{station.Count()}", Count(PartState.Corrected), Count(PartState.Unchanged), Count(PartState.Failed), share];
    }

    private static IEnumerable<string> Reasons(IGrouping<string, ObservationPart> station)
    {
        foreach ((string reason, int count) in station.Where(part => part.State == PartState.Unchanged).CountBy(part => part.Reason ?? ""))
        {
            yield return $"{station.Key}: {Files(count)} copied unchanged, since {reason}.";
        }

        ObservationPart[] partly = [.. station.Where(part => IsCorrected(part) && part.Reason is not null)];
        static long LeftIn(IEnumerable<ObservationPart> parts) => parts.Sum(part => part.Phases - part.PhasesCorrected);
        long left = LeftIn(partly);
        if (left > 0)
        {
            string commonest = partly.GroupBy(part => part.Reason!).MaxBy(LeftIn)!.Key;
            yield return $"{station.Key}: {left} phases were not corrected. The commonest reason is that {commonest}.";
        }
    }

    private static IEnumerable<string> Recordings(ArchiveReport report)
    {
        FileRecord[] recordings = [.. report.Files.Where(file => file.IsRecording)];
        if (recordings is [var first, ..])
        {
            yield return $"Recordings of RTCM, UBX or SBF are corrected one at a time, with --map: {Files(recordings.Length)} "
                + $"copied unchanged, such as {first.Path}.";
        }
    }

    private static IEnumerable<string> Failures(ArchiveReport report)
    {
        string[] problems = [.. report.Files.Select(file => file.Problem).OfType<string>()];
        foreach (string problem in problems.Take(MostFailuresShown))
        {
            yield return $"Failed: {problem}";
        }

        if (problems.Length > MostFailuresShown)
        {
            yield return $"Failed: {problems.Length - MostFailuresShown} more, each with its \"problem\" in {ArchiveLedger.FileName}.";
        }
    }

    private static string Totals(ArchiveReport report, ArchiveJob job)
    {
        FileRecord[] sound = [.. report.Files.Where(file => file.Problem is null)];
        int corrected = sound.Count(file => file.Observations?.Any(IsCorrected) == true);
        int others = sound.Count(file => file.Observations is null);
        int unchanged = sound.Length - corrected - others;
        string resumed = report.UpToDate == 0 ? "" : $" An earlier run had done {report.UpToDate} of them.";
        return $"{job.Output}: {Files(report.Files.Count)}: {corrected} {(job.IsClean ? "cleaned" : "corrected")}, {unchanged} unchanged, "
            + $"{report.Files.Count - sound.Length} failed, and {others} without observations copied.{resumed}";
    }
}
