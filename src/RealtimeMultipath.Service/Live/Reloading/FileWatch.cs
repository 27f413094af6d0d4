namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>Notices that files have changed and come to rest. It polls, since change notices do not cross network drives.</summary>
internal sealed class FileWatch
{
    // One file that is always being written must not hold up the others for ever.
    private const int MaxUnsettledPolls = 15;

    private readonly Dictionary<string, FileStamp> _read = [];
    private FileStamp[] _changed = [];
    private int _unsettled;

    /// <param name="stamp">Taken before the file is read, so that a change during the reading is seen.</param>
    public FileStamp Note(FileStamp stamp) => _read[stamp.Path] = stamp;

    /// <returns>True once for each change, when it has stood still since the poll before.</returns>
    public bool Poll()
    {
        FileStamp[] before = _changed;
        _changed = [.. _read.Keys.Select(FileStamp.Of).Where(stamp => stamp != _read[stamp.Path])];
        _unsettled = _changed.Length == 0 ? 0 : _unsettled + 1;
        if (_changed.Length == 0 || (!_changed.SequenceEqual(before) && _unsettled < MaxUnsettledPolls))
        {
            return false;
        }

        Array.ForEach(_changed, stamp => Note(stamp));
        (_changed, _unsettled) = ([], 0);
        return true;
    }
}
