using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Service.Reloading;

/// <summary>The loading of one state of a map file. One thread at a time works on it, and any may look.</summary>
internal sealed class MapJob(FileStamp stamp, MapCache cache, bool mustBeWhole, Action<string> warn)
{
    private volatile bool _isDone;
    private volatile bool _isDropped;

    public FileStamp Stamp => stamp;

    /// <summary>Then it has either a <see cref="Map"/> or a <see cref="Problem"/>.</summary>
    public bool IsDone => _isDone;

    /// <summary>Nobody wants the map any more.</summary>
    public bool IsDropped { get => _isDropped; set => _isDropped = value; }

    public CachedMap? Cached { get; private set; }

    public MultipathMap? Map { get; private set; }

    public string? Problem { get; private set; }

    public MapOrigin? Origin =>
        Cached is null ? null : new MapOrigin(stamp.Path, Cached.Sha256, new DateTimeOffset(stamp.Written.Ticks, TimeSpan.Zero));

    /// <summary>Is done afterwards if the map had been compiled.</summary>
    public void Find(CancellationToken stop) => Take(() => cache.Find(stamp.Path, stop));

    public void Compile(CancellationToken stop) => Take(() => cache.Compile(stamp.Path, stop));

    public void Fail(string problem) => (Problem, _isDone) = (problem, true);

    private void Take(Func<CachedMap?> load)
    {
        try
        {
            if (load() is { } cached)
            {
                // A file that has changed while it waited its turn may be half written.
                Map = cached.Accept(warn, mustBeWhole || FileStamp.Of(stamp.Path) != stamp);
                (Cached, _isDone) = (cached, true);
            }
        }
        catch (InputException e)
        {
            Fail(e.Message);
        }
    }
}
