namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>What <c>correct FOLDER...</c> is asked to do.</summary>
/// <param name="Inputs">Folders, and perhaps single files beside them.</param>
/// <param name="Maps">A folder of maps, or a service's data directory. Null to clean without maps.</param>
internal sealed record ArchiveJob(IReadOnlyList<string> Inputs, string Output, string? Maps, bool IsClean = false)
{
    /// <summary>Files and folders with further orbits. They are not copied to the output.</summary>
    public IReadOnlyList<string> OrbitPaths { get; init; } = [];

    /// <summary>A journal's entry from days after this was written under a wrong clock.</summary>
    public required DateTimeOffset Now { get; init; }

    /// <summary>Told of each file with observations that has been dealt with, by one thread at a time.</summary>
    public Action<ArchiveProgress> OnFile { get; init; } = _ => { };

    /// <summary>Told of each step, and of what deserves a warning, from any thread.</summary>
    public Action<string> OnStep { get; init; } = _ => { };

    /// <inheritdoc cref="OnStep"/>
    public Action<string> OnWarning { get; init; } = _ => { };
}

/// <param name="Done">Files with observations, this one included.</param>
internal readonly record struct ArchiveProgress(int Done, int Total, FileRecord File);

/// <param name="Files">Those that the output now mirrors, or that failed, in the order of their paths.</param>
/// <param name="UpToDate">How many of them an earlier run had done.</param>
/// <param name="NotReached">Files that were left for the next run, because this one was stopped.</param>
internal sealed record ArchiveReport(IReadOnlyList<FileRecord> Files, int UpToDate, int NotReached);
