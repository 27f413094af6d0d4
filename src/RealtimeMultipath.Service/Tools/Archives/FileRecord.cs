using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service.Tools.Archives;

internal enum PartState
{
    Waiting,
    Corrected,

    /// <summary>Copied as it is for a good reason: no map belongs to it, or it was corrected before.</summary>
    Unchanged,

    /// <summary>Copied as it is, though it should have been corrected.</summary>
    Failed,
}

/// <summary>Enough of a file to tell that it has changed.</summary>
internal readonly record struct SizeAndTime(long Bytes, DateTime Written)
{
    public static SizeAndTime Of(string path)
    {
        var stamp = FileStamp.Of(path);
        return new SizeAndTime(stamp.Length, stamp.Written);
    }
}

/// <summary>One set of observations. A file holds one, and a zip archive may hold several.</summary>
/// <param name="Member">What follows the path of a zip archive that holds several files; otherwise empty.</param>
/// <param name="Station">The marker's name, or <paramref name="FileStation"/> if there is none.</param>
/// <param name="FileStation">The station that the file's name tells.</param>
/// <param name="FirstEpoch">The earliest, in GPS time. Until the file has been read through, only its first is known.</param>
internal sealed record ObservationPart(string Member, string Station, string FileStation, DateTime FirstEpoch, DateTime LastEpoch)
{
    public bool WasCorrectedBefore { get; init; }

    public PartState State { get; init; }

    public long Phases { get; init; }

    public long PhasesCorrected { get; init; }

    /// <summary>Why it was not corrected, or why the most of its uncorrected phases were not.</summary>
    public string? Reason { get; init; }

    /// <summary>As it was before a run dealt with it.</summary>
    public ObservationPart WithoutResult() => this with { State = PartState.Waiting, Phases = 0, PhasesCorrected = 0, Reason = null };
}

/// <summary>What one file of an archive holds, and what became of it. It is a line of the <see cref="ArchiveLedger"/>.</summary>
/// <param name="Path">Within the output folder.</param>
internal sealed record FileRecord(int Version, string Path, SizeAndTime Input)
{
    public const int CurrentVersion = 1;

    public SizeAndTime? Output { get; init; }

    /// <summary>A hash of all else that the output depends on: the maps, the orbit files, cleaning, and our version.</summary>
    public string? Recipe { get; init; }

    public IReadOnlyList<ObservationPart>? Observations { get; init; }

    /// <summary>The days for which it holds orbits.</summary>
    public IReadOnlyList<DateOnly>? OrbitDays { get; init; }

    /// <summary>It holds RTCM, UBX or SBF, which is copied and not corrected.</summary>
    public bool IsRecording { get; init; }

    /// <summary>What went wrong, as a sentence that begins with the file's path. Such a file is tried again by the next run.</summary>
    public string? Problem { get; init; }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    RespectNullableAnnotations = true,
    Converters = [typeof(SnakeCase<PartState>)])]
[JsonSerializable(typeof(FileRecord))]
internal sealed partial class LedgerJson : JsonSerializerContext;
