using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Service.Storage.HelperLogs;

/// <summary>One file of a <see cref="LogFolder"/>, as it was when the folder was listed.</summary>
/// <param name="Name">Its path within the folder.</param>
internal sealed record LogFile(string Name, string Path, long Bytes, DateTimeOffset Written);

/// <summary>What was found in a file. It is kept, so that each file is read to its end only once: see docs/data-directory.md.</summary>
internal sealed record LogNote(int Version, DateTimeOffset Read, LogContent Content)
{
    public const int CurrentVersion = 1;
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(LogNote))]
internal sealed partial class LogNoteJson : JsonSerializerContext;

/// <summary>The folder in which a helper beside a base hands in its logs. The files are the user's, and are only ever read.</summary>
internal sealed class LogFolder(string path, string station, DataFolder data)
{
    /// <summary>A file that was written more lately may still be growing.</summary>
    public static readonly TimeSpan Quiet = TimeSpan.FromSeconds(30);

    // What browsers, WinSCP, Syncthing and others call a file until it is whole. rsync hides it behind a dot.
    private static readonly string[] PartialEndings = [".part", ".partial", ".filepart", ".crdownload", ".tmp", "~"];

    private static readonly EnumerationOptions Below = new() { RecurseSubdirectories = true, MaxRecursionDepth = 4 };

    public string Root => path;

    /// <summary>The base's name in the data directory.</summary>
    public string Station => station;

    private string Notes => Path.Combine(data.Calibration, "logs.v1", station);

    /// <returns>Null unless the station takes logs.</returns>
    public static LogFolder? Of(ServiceSettings settings, StationSettings station) =>
        settings.DataDirectory is { } root && station.LogFolder is { } folder
            ? new LogFolder(Path.GetFullPath(folder), station.Name, new DataFolder(root))
            : null;

    public static bool IsPartialName(string name) =>
        Array.Exists(PartialEndings, ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    /// <summary>How long a file must yet stand still. A time far in the future is another clock's, and no sign of writing.</summary>
    public static TimeSpan WaitFor(LogFile file, DateTimeOffset now) =>
        (now - file.Written).Duration() < Quiet ? file.Written + Quiet - now : TimeSpan.Zero;

    public static bool IsWhole(LogFile file, DateTimeOffset now) => !IsPartialName(file.Name) && WaitFor(file, now) == TimeSpan.Zero;

    /// <summary>In order of name, without hidden files.</summary>
    public LogFile[] List()
    {
        IEnumerable<FileInfo> files = Directory.Exists(path) ? new DirectoryInfo(path).EnumerateFiles("*", Below) : [];
        return [.. files.Select(Describe).OfType<LogFile>().OrderBy(file => file.Name, StringComparer.Ordinal)];
    }

    /// <summary>Each folder within is another receiver's, so that two may log at once.</summary>
    public string HelperOf(LogFile file) =>
        SegmentName.StationOf($"{station}-{(file.Name.Split('/') is [var folder, _, ..] ? folder : "HELPER")}");

    /// <returns>Null if this state of the file has not been read.</returns>
    public LogNote? FindNote(LogFile file)
    {
        try
        {
            string place = NotePathOf(file);
            LogNote? note = File.Exists(place) ? JsonSerializer.Deserialize(TextFile.Read(place), LogNoteJson.Default.LogNote) : null;
            return note?.Version == LogNote.CurrentVersion ? note : null;
        }
        catch (Exception e) when (e is InputException or JsonException)
        {
            // The file is read again.
            return null;
        }
    }

    /// <returns>Null if the file has changed meanwhile.</returns>
    public LogNote? Read(LogFile file, DateTimeOffset now, CancellationToken stop)
    {
        // A named pipe has no length either, and opening one would wait for ever.
        LogContent content = file.Bytes == 0
            ? new LogContent(Format: null, [], [], HasOrbits: false, PositionEcefM: null, ["it is empty."])
            : LogContent.Of(file.Path, RecordedOrbits, stop);
        LogNote note = new(LogNote.CurrentVersion, now, content);
        if (Describe(new FileInfo(file.Path)) != file)
        {
            return null;
        }

        // What makes a file unusable may pass: its permissions, or the lack of orbits that date it.
        if (content.Days.Length > 0 || content.HasOrbits)
        {
            Directory.CreateDirectory(Notes);
            AtomicFile.Write(NotePathOf(file), stream => JsonSerializer.Serialize(stream, note, LogNoteJson.Default.LogNote));
        }

        return note;
    }

    public void DropNotesOfOthersThan(IEnumerable<LogFile> files)
    {
        string[] notes = Directory.Exists(Notes) ? Directory.GetFiles(Notes, "*.json") : [];
        foreach (string note in notes.Except(files.Select(NotePathOf)))
        {
            File.Delete(note);
        }
    }

    private LogFile? Describe(FileInfo file)
    {
        // A link's own length and time say nothing of what it leads to.
        FileInfo content = FileLinks.Follow(file);
        string name = Path.GetRelativePath(path, file.FullName).Replace(Path.DirectorySeparatorChar, '/');
        return content.Exists ? new LogFile(name, file.FullName, content.Length, content.LastWriteTimeUtc) : null;
    }

    private string NotePathOf(LogFile file)
    {
        byte[] state = Encoding.UTF8.GetBytes(FormattableString.Invariant($"{file.Name}\n{file.Bytes}\n{file.Written.UtcTicks}"));
        return Path.Combine(Notes, $"{Convert.ToHexStringLower(SHA256.HashData(state))[..32]}.json");
    }

    private string[] RecordedOrbits() =>
    [
        .. data.RecordedDays().SelectMany(day => DataFolder.FilesIn(day.Folder))
            .Where(file => !file.Name.Contains(".rtcm", StringComparison.Ordinal))
            .Select(file => file.FullName),
    ];
}
