using System.Security.Cryptography;
using System.Text;
using RealtimeMultipath.Calibration.Common;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>Mirrors a RINEX archive with its observations corrected, a file on each core: see docs/archive.md.</summary>
internal sealed class ArchiveCorrection
{
    // Files are taken a week at a time, and within it station by station. Then a week's orbits and a few maps serve all cores.
    private const int DaysAtOnce = 7;

    private static readonly string ProgramVersion = $"{typeof(ArchiveCorrection).Assembly.GetName().Version}";

    private readonly ArchiveJob _job;
    private readonly ArchiveTree _tree;
    private readonly ArchiveLedger _ledger;
    private readonly ArchiveOrbits _orbits;
    private readonly ArchiveMaps _maps;
    private readonly PartCorrector _corrector;

    private ArchiveCorrection(ArchiveJob job, ArchiveTree tree, ArchiveLedger ledger, ArchiveOrbits orbits, ArchiveMaps maps)
    {
        _job = job;
        _tree = tree;
        _ledger = ledger;
        _orbits = orbits;
        _maps = maps;
        _corrector = new PartCorrector(orbits, maps, job.IsClean, job.OnWarning);
    }

    /// <param name="stop">Lets the files that are under way finish, and leaves the others for the next run.</param>
    /// <exception cref="InputException">The job cannot begin. A bad file does not throw, and is in the report.</exception>
    public static ArchiveReport Run(ArchiveJob job, CancellationToken stop = default)
    {
        ArchiveTree tree = new(job.Inputs, job.Output);
        ArchiveFile[] orbitFiles = [.. job.OrbitPaths.SelectMany(path => new ArchiveTree([path], job.Output).Files)];
        tree.RefuseForeignOutput();

        // Wrong maps should be refused before the survey, which may take minutes.
        _ = new ArchiveMaps(job, stations: []);
        using ArchiveLedger ledger = new(job.Output);
        FileRecord?[] surveyed = Survey(tree.Files, ledger, job, stop);
        if (stop.IsCancellationRequested)
        {
            return new ArchiveReport([], UpToDate: 0, NotReached: tree.Files.Count);
        }

        (string Source, FileRecord Record)[] files = [.. tree.Files.Zip(surveyed, (file, record) => (file.Source, record!))];
        ArchiveOrbits orbits = new([.. files, .. SurveyOrbits(orbitFiles, job)], DaysAtOnce);
        string[] stations = [.. files.SelectMany(file => file.Record.Observations ?? []).Select(part => part.Station).Distinct()];
        RefuseWithoutWork(job, files, orbits);
        ArchiveMaps maps = new(job, stations);
        return new ArchiveCorrection(job, tree, ledger, orbits, maps).Mirror(files, stop);
    }

    /// <summary>Whether a file's output is still what a run would make of it now.</summary>
    /// <param name="noted">By the run that wrote the output.</param>
    private static bool IsUpToDate(FileRecord noted, SizeAndTime input, SizeAndTime output, string? recipe) =>
        noted.Problem is null && noted.Input == input && noted.Output == output && recipe is not null && noted.Recipe == recipe;

    /// <returns>Null for the files that a stop has left out.</returns>
    private static FileRecord?[] Survey(IReadOnlyList<ArchiveFile> files, ArchiveLedger ledger, ArchiveJob job, CancellationToken stop)
    {
        const int FilesPerReport = 5000;
        job.OnStep($"Sorting {files.Count} files.");
        GarbageBudget garbage = new();
        int sorted = 0;
        return InParallel.Map(files, file =>
        {
            if (stop.IsCancellationRequested)
            {
                return null;
            }

            FileRecord record = Survey(file, ledger, job);
            garbage.Check();
            int count = Interlocked.Increment(ref sorted);
            if (count % FilesPerReport == 0)
            {
                job.OnStep($"Sorted {count} of {files.Count} files.");
            }

            return record;
        });
    }

    // A file that has not changed holds what it held before.
    private static FileRecord Survey(ArchiveFile file, ArchiveLedger ledger, ArchiveJob job)
    {
        if (ledger.Earlier(file.Path) is { Problem: null } earlier && earlier.Input == SizeAndTime.Of(file.Source))
        {
            return earlier;
        }

        try
        {
            return FileSurvey.Of(file, job.OnWarning);
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            return new FileRecord(FileRecord.CurrentVersion, file.Path, SizeAndTime.Of(file.Source)) { Problem = Words(file.Source, e) };
        }
    }

    private static (string Source, FileRecord Record)[] SurveyOrbits(ArchiveFile[] files, ArchiveJob job)
    {
        (string Source, FileRecord Record)[] surveyed = InParallel.Map(files, file => (file.Source, FileSurvey.Of(file, job.OnWarning)));
        foreach (string problem in surveyed.Select(file => file.Record.Problem).OfType<string>())
        {
            job.OnWarning(problem);
        }

        if (job.OrbitPaths.Count > 0 && Array.TrueForAll(surveyed, file => file.Record.OrbitDays is null))
        {
            throw new InputException($"{string.Join(", ", job.OrbitPaths)}: --nav found no RINEX navigation file and no SP3 file there.");
        }

        return surveyed;
    }

    private static void RefuseWithoutWork(ArchiveJob job, (string Source, FileRecord Record)[] files, ArchiveOrbits orbits)
    {
        string inputs = string.Join(", ", job.Inputs);
        if (Array.TrueForAll(files, file => file.Record.Observations is null))
        {
            string? problem = files.Select(file => file.Record.Problem).FirstOrDefault(problem => problem is not null);
            throw new InputException(
                $"{inputs}: no RINEX observations were found. {problem ?? "Recordings of RTCM, UBX or SBF are corrected one at a time."}");
        }

        if (orbits.IsEmpty)
        {
            throw new InputException($"{inputs}: no orbits were found. Add navigation or SP3 files, or give their folder with --nav.");
        }
    }

    // Whatever one file does, the others are still to be corrected.
    private static string Words(string path, Exception failure) => failure switch
    {
        InputException => failure.Message,
        IOException or UnauthorizedAccessException or InvalidDataException => $"{path}: {failure.Message}",
        _ => $"{path}: an internal fault, which we ask you to report: {failure.GetType().Name}: {failure.Message}",
    };

    private static (int Week, string Station, DateTime Start) PlaceInQueue(FileRecord file) => file.Observations is [var part, ..]
        ? (DateOnly.FromDateTime(part.FirstEpoch).DayNumber / DaysAtOnce, part.Station, part.FirstEpoch)
        : (0, "", default);

    private ArchiveReport Mirror((string Source, FileRecord Record)[] files, CancellationToken stop)
    {
        bool[] isUpToDate = InParallel.Map(files, file => IsUpToDate(file.Record, file.Source));
        List<FileRecord> finished = [.. files.Where((_, i) => isUpToDate[i]).Select(file => file.Record)];
        int upToDate = finished.Count;
        (string Source, FileRecord Record)[] waiting =
            [.. files.Where((_, i) => !isUpToDate[i]).OrderBy(file => PlaceInQueue(file.Record))];
        int total = waiting.Count(file => file.Record.Observations is not null);
        int done = 0;
        Lock reporting = new();
        GarbageBudget garbage = new();
        InParallel.ForEach(waiting.TakeWhile(_ => !stop.IsCancellationRequested), file =>
        {
            FileRecord result = Mirror(file.Source, file.Record);
            garbage.Check();
            lock (reporting)
            {
                finished.Add(result);
                if (result.Observations is not null)
                {
                    done++;
                    _job.OnFile(new ArchiveProgress(done, total, result));
                }
            }
        });
        _tree.MirrorEmptyFolders();
        FileRecord[] all = [.. finished.Concat(_tree.Unreadable).OrderBy(file => file.Path, StringComparer.Ordinal)];
        return new ArchiveReport(all, upToDate, NotReached: files.Length - finished.Count);
    }

    private bool IsUpToDate(FileRecord record, string source) => record.Output is not null
        && IsUpToDate(record, SizeAndTime.Of(source), SizeAndTime.Of(_tree.TargetOf(record.Path)), RecipeOf(record.Observations ?? []));

    private FileRecord Mirror(string source, FileRecord surveyed)
    {
        ObservationPart[] parts = [.. (surveyed.Observations ?? []).Select(part => part.WithoutResult())];
        try
        {
            string target = _tree.Prepare(surveyed.Path);
            parts = new FileMirror(source, target, _corrector).Write(parts);
            FileRecord result = surveyed with
            {
                Output = SizeAndTime.Of(target),
                Recipe = RecipeOf(parts),
                Observations = parts.Length > 0 ? parts : null,
                Problem = surveyed.Problem ?? Array.Find(parts, part => part.State == PartState.Failed)?.Reason,
            };
            _ledger.Add(result);
            return result;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            return surveyed with
            {
                Output = null,
                Observations = parts.Length > 0 ? Array.ConvertAll(parts, part => part with { State = PartState.Failed }) : null,
                Problem = $"{surveyed.Problem ?? Words(source, e)} It was not written.",
            };
        }
    }

    /// <returns>Null if a map cannot be read.</returns>
    private string? RecipeOf(IReadOnlyList<ObservationPart> parts)
    {
        if (parts.Count == 0)
        {
            return "copy";
        }

        StringBuilder recipe = new($"{ProgramVersion} {_job.IsClean}\n");
        try
        {
            foreach (ObservationPart part in parts)
            {
                AddIngredients(recipe, part);
            }
        }
        catch (InputException)
        {
            return null;
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(recipe.ToString())), 0, 16);
    }

    private void AddIngredients(StringBuilder recipe, ObservationPart part)
    {
        MapSchedule schedule = _maps.ScheduleOf(part);
        recipe.AppendLine(FormattableString.Invariant($"{schedule.IsFault} {schedule.Spans.Count > 0}"));
        foreach (MapSpan span in schedule.Between(GpsTime.FromCalendar(part.FirstEpoch), GpsTime.FromCalendar(part.LastEpoch)))
        {
            recipe.AppendLine(FormattableString.Invariant($"{span.From.Ticks} {span.Map?.Sha256} {span.Withdrawn}"));
        }

        foreach (FileRecord orbits in _orbits.FilesFor(part.FirstEpoch, part.LastEpoch))
        {
            recipe.AppendLine(FormattableString.Invariant($"{orbits.Path} {orbits.Input.Bytes} {orbits.Input.Written.Ticks}"));
        }
    }
}
