namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>What has been read from files, so that it is read again only when they change, or on demand.</summary>
internal sealed class FileCache<T>(FileWatch watch)
    where T : class
{
    private Dictionary<string, Item> _items = [];
    private Dictionary<string, Item> _earlier = [];

    /// <summary>Starts a round. What was not asked for in the last one is forgotten.</summary>
    /// <param name="retryFailures">A failure can be mended without a new stamp, as by a change of permissions.</param>
    public void Begin(bool retryFailures) =>
        (_earlier, _items) = (_items.Where(pair => !retryFailures || pair.Value.Value is not null).ToDictionary(), []);

    /// <returns>The value, or else the problem; and whether this round has read it.</returns>
    public (T? Value, string? Problem, bool IsNew) Get(string[] paths, Func<T> read)
    {
        string key = string.Join('\n', paths);
        if (!_items.TryGetValue(key, out Item? item))
        {
            FileStamp[] stamps = [.. paths.Select(path => watch.Note(FileStamp.Of(path)))];
            _items[key] = item = _earlier.GetValueOrDefault(key) is { } old && old.Stamps.SequenceEqual(stamps) ? old : Read(stamps, read);
        }

        return (item.Value, item.Problem, item != _earlier.GetValueOrDefault(key));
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
