using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Web.Sky;

/// <summary>
/// The few stored maps that people are looking at. The finest takes seconds to read, which is too long for each move of a mouse.
/// </summary>
internal sealed class MapShelf(TimeProvider time)
{
    // Two readers who each compare two maps.
    private const int MostMaps = 4;

    private static readonly TimeSpan KeptFor = TimeSpan.FromMinutes(10);

    // One map is read at a time, so that visitors can take neither all processors nor all memory from the streams.
    private static readonly SemaphoreSlim Turn = new(1);

    private readonly Lock _gate = new();
    private readonly List<(FileVersion File, MultipathMap Map)> _maps = [];

    /// <param name="cancel">Ends only the wait for a turn. A map that is being read is kept for the next request.</param>
    /// <exception cref="InputException">The file is unreadable or no valid map.</exception>
    public async Task<MultipathMap> GetAsync(string path, CancellationToken cancel)
    {
        FileVersion file = new(path, File.GetLastWriteTimeUtc(path));
        if (Find(file) is { } known)
        {
            return known;
        }

        await Turn.WaitAsync(cancel);
        try
        {
            return Find(file) ?? ReadAndKeep(file);
        }
        finally
        {
            Turn.Release();
        }
    }

    private MultipathMap? Find(FileVersion file)
    {
        lock (_gate)
        {
            return _maps.Find(kept => kept.File == file).Map;
        }
    }

    private MultipathMap ReadAndKeep(FileVersion file)
    {
        MapSource source = new(file.Path, withEvidence: false, MapValues.OnHeap);
        MultipathMap map = InputException.Guard(file.Path, () => source.Read(warn: null).Accept(file.Path, warn: null, mustBeWhole: true));
        lock (_gate)
        {
            if (_maps.Count == MostMaps)
            {
                _maps.RemoveAt(0);
            }

            _maps.Add((file, map));
        }

        _ = ForgetLaterAsync(file);
        return map;
    }

    private async Task ForgetLaterAsync(FileVersion file)
    {
        await Task.Delay(KeptFor, time);
        lock (_gate)
        {
            _maps.RemoveAll(kept => kept.File == file);
        }
    }

    private sealed record FileVersion(string Path, DateTime Written);
}
