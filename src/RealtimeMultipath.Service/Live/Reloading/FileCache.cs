namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>What a file has yielded: either a value or a problem.</summary>
/// <param name="IsNew">The file was read in this round, and not taken over from the round before.</param>
internal readonly record struct FileOutcome<T>(T? Value, string? Problem, bool IsNew)
    where T : class;

/// <summary>What has been read from files, so that it is read again only when they change, or on demand.</summary>
internal sealed class FileCache<T>(FileWatch watch)
    where T : class
{
    private Dictionary<string, Item> _items = [];
    private Dictionary<string, Item> _earlier = [];

    /// <summary>Starts a round. What was not asked for in the last one is forgotten.</summary>
    /// <param name="retryFailures">A failure can be mended without a new stamp, as by a change of permissions.</param>
    public void Begin(bool retryFailures)
    {
        _earlier = _items.Where(pair => !retryFailures || pair.Value.Value is not null).ToDictionary();
        _items = [];
    }

    /// <param name="paths">The files from which <paramref name="read"/> makes one value.</param>
    public FileOutcome<T> Get(string[] paths, Func<T> read)
    {
        string key = string.Join('\n', paths);
        Item? earlier = _earlier.GetValueOrDefault(key);
        if (!_items.TryGetValue(key, out Item? item))
        {
            FileStamp[] stamps = [.. paths.Select(path => watch.Note(FileStamp.Of(path)))];
            item = earlier is not null && earlier.Stamps.SequenceEqual(stamps) ? earlier : Read(stamps, read);
            _items[key] = item;
        }

        return new FileOutcome<T>(item.Value, item.Problem, IsNew: item != earlier);
    }

    private static Item Read(FileStamp[] stamps, Func<T> read)
    {
        try
        {
            return new Item(stamps, read(), null);
        }
        catch (InputException e)
        {
            return new Item(stamps, null, e.Message);
        }
    }

    private sealed record Item(FileStamp[] Stamps, T? Value, string? Problem);
}
