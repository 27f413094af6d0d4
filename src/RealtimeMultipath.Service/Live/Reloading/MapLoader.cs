using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>The map files that have been read or are being read, so that each is read again only when it changes. For one thread.</summary>
/// <param name="queue">Null to read every map at once, and write nothing.</param>
internal sealed class MapLoader(FileWatch watch, MapQueue? queue, Action<string> warn)
{
    // So much is read in about a fifth of a second, and then applies from the first epoch.
    internal const long UpFrontBytes = 16 << 20;

    // Each map has its turn once in so many, so that the pages of all are not read in again for one epoch.
    private const int Turns = 20;

    private readonly List<MapJob> _fresh = [];
    private Dictionary<string, MapJob> _jobs = [];
    private MapCache _cache = new(null, warn);
    private bool _hasDropped;
    private bool _hadDropped;
    private int _turn;
    private long _heldBytes;

    /// <summary>Starts a round of <see cref="Get"/>, which <see cref="Load"/> ends.</summary>
    /// <param name="folder">For compiled maps.</param>
    /// <param name="heldBytes">Each map's share of the memory for maps.</param>
    /// <param name="retryFailures">A failure can be mended without a new stamp, as by a change of permissions.</param>
    public void Begin(string? folder, long heldBytes, bool retryFailures)
    {
        _heldBytes = heldBytes;
        _cache = queue is null || folder == _cache.Folder ? _cache : new MapCache(folder, warn);
        _jobs = _jobs.Where(pair => !retryFailures || pair.Value is not { IsDone: true, Map: null }).ToDictionary();
    }

    public MapJob Get(string path, bool mustBeWhole)
    {
        FileStamp stamp = watch.Note(FileStamp.Of(path));
        if (_jobs.GetValueOrDefault(path) is not { } job || job.Stamp != stamp || job.IsStale)
        {
            _fresh.Add(_jobs[path] = job = new MapJob(stamp, _cache, mustBeWhole, _heldBytes, warn));
        }

        return job;
    }

    /// <summary>Reads the round's new files if they are small, and otherwise queues them. A missing one fails at once.</summary>
    public void Load(bool isStart)
    {
        MapJob[] fresh = [.. _fresh];
        _fresh.Clear();
        bool isSmall = fresh.Sum(job => job.Stamp.Length) <= UpFrontBytes;
        foreach (MapJob job in fresh)
        {
            if (queue is not null && !isSmall && job.Stamp.Length > 0)
            {
                queue.Add(job, isStart ? MapStep.FindByStamp : MapStep.Find);
                continue;
            }

            for (MapStep? step = MapStep.Find; step is not null;)
            {
                step = job.Run(step.Value, default);
            }
        }
    }

    /// <summary>Forgets all others, and does not load them.</summary>
    /// <param name="before">What was wanted until now.</param>
    public void Keep(IEnumerable<MapJob> wanted, IEnumerable<MapJob> before)
    {
        HashSet<MapJob> kept = [.. wanted];
        foreach (MapJob job in _jobs.Values.Concat(before).Except(kept))
        {
            (job.IsDropped, _hasDropped) = (true, _hasDropped || job.Stamp.Length > 0);
        }

        _jobs = kept.DistinctBy(job => job.Stamp.Path).ToDictionary(job => job.Stamp.Path);
    }

    /// <summary>Every half minute.</summary>
    /// <param name="isLoading">Then it is not yet known which entries are needed.</param>
    public void CleanUp(CachedMap[] inUse, bool isLoading, DateTimeOffset now, Action<string> onDeleted)
    {
        for (int i = _turn % Turns; i < inUse.Length; i += Turns)
        {
            inUse[i].Renew(now);
        }

        if (_turn++ % Turns == 0 && !isLoading)
        {
            _cache.Clear(inUse, now, onDeleted);
        }

        // Only a collection unmaps a replaced map, and a quiet service has none. Its station has had a turn's time to let go of it.
        if (_hadDropped && !isLoading)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        }

        _hadDropped = _hasDropped || (_hadDropped && isLoading);
        _hasDropped = false;
    }
}
