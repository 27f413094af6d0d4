using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>The map files that have been read or are being read, so that each is read again only when it changes. For one thread.</summary>
/// <param name="queue">Null to read every map at once, and write nothing.</param>
internal sealed class MapLoader(FileWatch watch, MapQueue? queue, Action<string> warn)
{
    // Files of up to this size in all are read at once. That takes about a fifth of a second, and they apply from the first epoch.
    internal const long UpFrontBytes = 16 << 20;

    // Each clean-up renews only one map in so many, so that no single epoch has to read in the pages of all maps again.
    private const int Turns = 20;

    private readonly List<MapJob> _fresh = [];
    private Dictionary<string, MapJob> _jobs = [];
    private MapCache _cache = new(null, warn);

    // Whether a map has been dropped since the last clean-up, and whether one that was dropped before it still awaits a collection.
    private bool _isNewlyDropped;
    private bool _isCollectionDue;
    private int _turn;
    private long _heldBytes;

    /// <summary>Starts a round of <see cref="Get"/>, which <see cref="Load"/> ends.</summary>
    /// <param name="folder">For compiled maps.</param>
    /// <param name="heldBytes">Each map's share of the memory for maps.</param>
    /// <param name="retryFailures">A failure can be mended without a new stamp, as by a change of permissions.</param>
    public void Begin(string? folder, long heldBytes, bool retryFailures)
    {
        _heldBytes = heldBytes;
        if (queue is not null && folder != _cache.Folder)
        {
            _cache = new MapCache(folder, warn);
        }

        if (retryFailures)
        {
            _jobs = _jobs.Where(pair => pair.Value is not { IsDone: true, Map: null }).ToDictionary();
        }
    }

    public MapJob Get(string path, bool mustBeWhole)
    {
        FileStamp stamp = watch.Note(FileStamp.Of(path));
        if (_jobs.GetValueOrDefault(path) is not { } job || job.Stamp != stamp || job.IsStale)
        {
            job = new MapJob(stamp, _cache, mustBeWhole, _heldBytes, warn);
            _jobs[path] = job;
            _fresh.Add(job);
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

            MapStep? step = MapStep.Find;
            while (step is not null)
            {
                step = job.Run(step.Value, default);
            }
        }
    }

    /// <summary>Keeps the wanted jobs. All others are forgotten, and those that still wait in the queue are not loaded.</summary>
    /// <param name="before">What was wanted until now.</param>
    public void Keep(IEnumerable<MapJob> wanted, IEnumerable<MapJob> before)
    {
        HashSet<MapJob> kept = [.. wanted];
        foreach (MapJob job in _jobs.Values.Concat(before).Except(kept))
        {
            job.IsDropped = true;

            // A missing or empty file has left nothing to unmap.
            _isNewlyDropped |= job.Stamp.Length > 0;
        }

        _jobs = kept.DistinctBy(job => job.Stamp.Path).ToDictionary(job => job.Stamp.Path);
    }

    /// <summary>Renews the compiled maps in use, deletes unused ones, and frees replaced ones. Called every half minute.</summary>
    /// <param name="isLoading">Then it is not yet known which entries are needed.</param>
    public void CleanUp(CachedMap[] inUse, bool isLoading, DateTimeOffset now, Action<string> onDeleted)
    {
        for (int i = _turn % Turns; i < inUse.Length; i += Turns)
        {
            inUse[i].Renew(now);
        }

        bool isFirstTurn = _turn % Turns == 0;
        _turn++;
        if (isFirstTurn && !isLoading)
        {
            _cache.Clear(inUse, now, onDeleted);
        }

        // Only a garbage collection unmaps a replaced map, and a quiet service never has one. It is asked for one clean-up after
        // the map was dropped, so that the station has had time to let go of it.
        if (_isCollectionDue && !isLoading)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
            _isCollectionDue = false;
        }

        _isCollectionDue |= _isNewlyDropped;
        _isNewlyDropped = false;
    }
}
