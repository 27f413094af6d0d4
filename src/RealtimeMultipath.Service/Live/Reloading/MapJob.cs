using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>The steps of loading a map, the most urgent first.</summary>
internal enum MapStep
{
    /// <summary>Takes its compiled form by the file's stamp, so that a restart need not wait for gigabytes to be read.</summary>
    FindByStamp,

    /// <summary>Reads the file, and takes the compiled form that belongs to its content, if there is one.</summary>
    Find,

    /// <summary>Checks a map that was taken by its stamp, which is in use already, against the file's content.</summary>
    Confirm,

    /// <summary>Makes the compiled form, since none was found.</summary>
    Compile,
}

/// <summary>The loading of one state of a map file. One thread at a time works on it, and any may look.</summary>
/// <param name="heldBytes">A map of up to this size is held in memory, so that its stream never waits for the disk.</param>
internal sealed class MapJob(FileStamp stamp, MapCache cache, bool mustBeWhole, long heldBytes, Action<string> warn)
{
    private volatile bool _isDone;
    private volatile bool _isDropped;
    private volatile bool _isStale;

    public FileStamp Stamp => stamp;

    /// <summary>Then it has either a <see cref="Map"/> or a <see cref="Problem"/>.</summary>
    public bool IsDone => _isDone;

    /// <summary>Nobody wants the map any more.</summary>
    public bool IsDropped { get => _isDropped; set => _isDropped = value; }

    /// <summary>It was taken by its stamp, and the file has turned out to have other content.</summary>
    public bool IsStale => _isStale;

    public CachedMap? Cached { get; private set; }

    public MultipathMap? Map { get; private set; }

    public string? Problem { get; private set; }

    public MapOrigin? Origin =>
        Cached is null ? null : new MapOrigin(stamp.Path, Cached.Sha256, new DateTimeOffset(stamp.Written.Ticks, TimeSpan.Zero));

    /// <returns>The next step, if one is needed.</returns>
    public MapStep? Run(MapStep step, CancellationToken stop)
    {
        switch (step)
        {
            case MapStep.FindByStamp:
                Take(() => cache.FindByStamp(stamp.Path));
                if (!IsDone)
                {
                    return MapStep.Find;
                }

                return Cached is null ? null : MapStep.Confirm;
            case MapStep.Find:
                Take(() => cache.Find(stamp.Path, stop));
                return IsDone ? null : MapStep.Compile;
            case MapStep.Confirm:
                _isStale = !MapCache.Confirm(stamp.Path, Cached!, stop);
                return null;
            default:
                Take(() => cache.Compile(stamp.Path, stop));
                return null;
        }
    }

    /// <summary>Ends the job with a problem. If it was done already, it is marked stale instead, so that the file is read anew.</summary>
    public void Fail(string problem)
    {
        if (_isDone)
        {
            _isStale = true;
            return;
        }

        // Other threads look at the problem as soon as they see that the job is done, so it is set first.
        Problem = problem;
        _isDone = true;
    }

    private void Take(Func<CachedMap?> load)
    {
        try
        {
            if (load() is { } cached)
            {
                // A file that has changed while it waited its turn may be half written.
                bool hasChanged = FileStamp.Of(stamp.Path) != stamp;
                MultipathMap map = cached.Accept(warn, mustBeWhole || hasChanged);
                bool shouldBeHeld = map.Values.IsOnDisk && map.Values.Bytes <= heldBytes;
                Map = shouldBeHeld ? map.CopyToHeap() : map;
                map.Values.ReleasePages();
                Cached = cached;
                _isDone = true;
            }
        }
        catch (InputException e)
        {
            Fail(e.Message);
        }
    }
}
