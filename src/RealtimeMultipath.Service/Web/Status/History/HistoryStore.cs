namespace RealtimeMultipath.Service.Web.Status.History;

/// <summary>
/// Reads and writes the stations' histories in the data directory. Its trouble is logged once, and costs only graphs. It may wait for the
/// disk. For one thread at a time.
/// </summary>
internal sealed partial class HistoryStore(string directory, ILogger logger)
{
    // Ten times what a thousand stations take.
    private static readonly FileLimit Limit = new("the page's history", 100, HasLines: false);

    private readonly string _path = Path.Combine(directory, HistoryFile.Name);
    private bool _isOfLaterFormat;
    private bool _hasFailed;

    /// <returns>Null if there is none that can be used.</returns>
    public SavedHistory? Load()
    {
        if (!File.Exists(_path))
        {
            return null;
        }

        byte[] file;
        try
        {
            file = Limit.Read(_path);
        }
        catch (InputException e)
        {
            LogUnusable(e.Message.TrimEnd('.'));
            return null;
        }

        _isOfLaterFormat = HistoryFile.IsOfLaterFormat(file);
        SavedHistory? saved = HistoryFile.Read(file);
        if (saved is null)
        {
            LogUnusable(_isOfLaterFormat ? $"{_path}: it is from a newer rtmultipath, and is left as it is" : $"{_path}: it is damaged");
        }

        return saved;
    }

    /// <summary>The file is replaced whole, so a full disk or a crash leaves the one before.</summary>
    public void Save(SavedHistory history)
    {
        if (_isOfLaterFormat)
        {
            return;
        }

        byte[] bytes = HistoryFile.Write(history);
        try
        {
            Directory.CreateDirectory(directory);
            AtomicFile.Write(_path, file => file.Write(bytes));
            _hasFailed = false;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (!_hasFailed)
            {
                LogNotSaved(_path, e.Message.TrimEnd('.'));
            }

            _hasFailed = true;
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Problem}. The page's graphs and uptime start afresh.")]
    private partial void LogUnusable(string problem);

    [LoggerMessage(LogLevel.Warning, "{Path}: the page's graphs cannot be saved: {Reason}. Streams are not affected. It is retried.")]
    private partial void LogNotSaved(string path, string reason);
}
