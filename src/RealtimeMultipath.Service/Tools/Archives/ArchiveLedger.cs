using System.Text;
using System.Text.Json;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>
/// The list of finished files in an output folder, by which a later run resumes. A file is entered only once it is whole under its
/// own name, so a kill costs at most the files that were under way. The list stays locked while a run lasts.
/// </summary>
internal sealed class ArchiveLedger : IDisposable
{
    public const string FileName = ".rtmultipath-correct.jsonl";

    private readonly FileStream _file;
    private readonly Dictionary<string, FileRecord> _earlier = [];
    private readonly Lock _writing = new();

    /// <exception cref="InputException">The folder cannot be written, or another run is writing to it.</exception>
    public ArchiveLedger(string folder)
    {
        _file = InputException.Guard(folder, () => Open(folder));
        int lines = ReadEarlier();
        if (lines > _earlier.Count || EndsMidLine())
        {
            Rewrite();
        }
    }

    public static bool IsIn(string folder) => File.Exists(Path.Combine(folder, FileName));

    /// <summary>What an earlier run noted of a file; null if nothing.</summary>
    public FileRecord? Earlier(string path) => _earlier.GetValueOrDefault(path);

    public void Add(FileRecord record)
    {
        byte[] line = [.. JsonSerializer.SerializeToUtf8Bytes(record, LedgerJson.Default.FileRecord), (byte)'\n'];
        lock (_writing)
        {
            _file.Write(line);
        }
    }

    /// <summary>A run that wrote nothing does not mark the folder as ours.</summary>
    public void Dispose()
    {
        bool isEmpty = _file.Length == 0;
        _file.Dispose();
        if (isEmpty)
        {
            File.Delete(_file.Name);
        }
    }

    private static FileStream Open(string folder)
    {
        string path = Path.Combine(folder, FileName);
        try
        {
            Directory.CreateDirectory(folder);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        }
        catch (IOException e) when (File.Exists(path))
        {
            throw new InputException($"{folder}: another run seems to be writing to this folder. Wait for it to end. ({e.Message})", e);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{folder}: the output folder cannot be written: {e.Message}", e);
        }
    }

    // A line that is damaged, or of another format, only means that its file is done again.
    private static FileRecord? Parse(string line)
    {
        try
        {
            FileRecord? record = JsonSerializer.Deserialize(line, LedgerJson.Default.FileRecord);
            bool isSound = record is { Version: FileRecord.CurrentVersion, Path: not null }
                && (record.Observations ?? []).All(part => part is { Member: not null, Station: not null, FileStation: not null });
            return isSound ? record : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private int ReadEarlier()
    {
        using StreamReader reader = new(_file, Encoding.UTF8, bufferSize: 1 << 16, leaveOpen: true);
        int lines = 0;
        while (reader.ReadLine() is { } line)
        {
            lines++;
            if (Parse(line) is { } record)
            {
                _earlier[record.Path] = record;
            }
        }

        return lines;
    }

    private bool EndsMidLine()
    {
        if (_file.Length == 0)
        {
            return false;
        }

        _file.Seek(-1, SeekOrigin.End);
        return _file.ReadByte() != '\n';
    }

    private void Rewrite()
    {
        _file.SetLength(0);
        foreach (FileRecord record in _earlier.Values)
        {
            Add(record);
        }
    }
}
