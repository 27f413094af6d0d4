using System.IO.Hashing;
using System.Text;
using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>Notices that files have changed and come to rest. It polls, since change notices do not cross network drives.</summary>
internal sealed class FileWatch
{
    // One file that is always being written must not hold up the others for ever.
    private const int MaxUnsettledPolls = 15;

    private readonly Dictionary<string, FileStamp> _read = [];
    private readonly HashSet<string> _mapFolders = [];
    private FileStamp[] _changed = [];
    private int _unsettled;

    /// <param name="stamp">Taken before the file is read, so that a change during the reading is seen.</param>
    public FileStamp Note(FileStamp stamp) => _read[stamp.Path] = stamp;

    /// <summary>Before the folder is listed. It counts as changed when a map comes or goes.</summary>
    public void NoteMapFolder(string folder)
    {
        _mapFolders.Add(folder);
        Note(StampOf(folder));
    }

    /// <returns>True once for each change, when it has stood still since the poll before.</returns>
    public bool Poll()
    {
        FileStamp[] before = _changed;
        _changed = [.. _read.Keys.Select(StampOf).Where(stamp => stamp != _read[stamp.Path])];
        _unsettled = _changed.Length == 0 ? 0 : _unsettled + 1;
        bool isAtRest = _changed.SequenceEqual(before);
        bool hasWaitedEnough = _unsettled >= MaxUnsettledPolls;
        if (_changed.Length == 0 || !(isAtRest || hasWaitedEnough))
        {
            return false;
        }

        foreach (FileStamp stamp in _changed)
        {
            Note(stamp);
        }

        _changed = [];
        _unsettled = 0;
        return true;
    }

    // A folder's stamp holds a hash of its maps' names in place of a length. The folder's own time would not do: it also changes
    // with each report that is written there, and some network drives do not keep it.
    private static FileStamp ListingOf(string folder)
    {
        try
        {
            IEnumerable<string> maps = Directory.EnumerateFiles(folder).Where(path => MapDirectory.NameOf(path) is not null);
            byte[] names = Encoding.UTF8.GetBytes(string.Join('\n', maps.Order(StringComparer.Ordinal)));
            return new FileStamp(folder, (long)XxHash64.HashToUInt64(names), default);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return new FileStamp(folder, -1, default);
        }
    }

    private FileStamp StampOf(string path) => _mapFolders.Contains(path) ? ListingOf(path) : FileStamp.Of(path);
}
