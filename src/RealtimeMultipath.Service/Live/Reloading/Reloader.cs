using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Service.Orbits;
using RealtimeMultipath.Service.Storage;

namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>Settings with all that was read for them.</summary>
/// <param name="State">Null without a data directory.</param>
internal sealed record RunningConfiguration(LoadedSettings Loaded, OrbitFiles OrbitFiles, StateFile? State)
{
    public ServiceSettings Settings => Loaded.Settings;
}

/// <summary>Follows the configuration and its files. A change is read whole before any of it applies. For one thread.</summary>
internal sealed partial class Reloader
{
    private readonly FileWatch _watch = new();
    private readonly SettingsLoader _loader;
    private readonly OrbitStore _orbits;
    private readonly Action<RunningConfiguration> _apply;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private string[] _warnings = [];
    private volatile TaskCompletionSource _mapsLoaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long? _loadingSince;

    /// <param name="apply">Puts a change to work, or throws an <see cref="IOException"/> and leaves all as it was.</param>
    /// <exception cref="InputException">A named orbit file or certificate is unusable, or every station's map is.</exception>
    public Reloader(
        ServiceSettings settings, OrbitStore orbits, MapQueue maps, Action<RunningConfiguration> apply, TimeProvider time, ILogger logger)
    {
        _orbits = orbits;
        _apply = apply;
        _time = time;
        _logger = logger;
        if (settings.Origin is { } origin)
        {
            _watch.Note(origin);
        }

        _loader = new SettingsLoader(_watch, maps, time, LogWarning);
        LoadedSettings loaded = _loader.Load(settings, null, retryFailures: false);
        StateFile? state = OpenState(settings);
        Running = new RunningConfiguration(loaded, OpenOrbitFiles(settings), state);
    }

    /// <summary>Any thread may read it.</summary>
    public RunningConfiguration Running { get; private set; }

    /// <summary>Ends when no map is being loaded, once all are applied. Any thread may read it.</summary>
    public Task MapsLoaded => _mapsLoaded.Task;

    /// <summary>Reloads if a file has changed, and reads new orbits.</summary>
    public void FollowFiles()
    {
        if (_watch.Poll())
        {
            Reload(retryFailures: false);
        }

        Running.OrbitFiles.Refresh();
    }

    /// <param name="retryFailures">Also read the files that were unusable, and have not changed.</param>
    public void Reload(bool retryFailures)
    {
        ServiceSettings running = Running.Settings;
        LoadedSettings before = Running.Loaded;
        if (TryChange(() => running.Origin is { } origin ? ReadAgain(origin.Path) : running, retryFailures))
        {
            LogReloaded(Running.Settings.Stations.Count);
        }
        else if (running.Origin is not null)
        {
            // New maps and certificates must not wait for the configuration to be mended.
            TryChange(() => running, retryFailures);
        }

        _loader.Keep(Running.Loaded, before);
    }

    /// <summary>Takes the maps that have been loaded since the last time.</summary>
    /// <param name="apply">Told of each station that has news.</param>
    public void TakeMaps(Action<StationSettings> apply)
    {
        RunningConfiguration next = Running with { Loaded = SettingsLoader.WithFinishedMaps(Running.Loaded) };
        for (int i = 0; i < next.Settings.Stations.Count; i++)
        {
            // A station without news has kept the very same object.
            StationSettings station = next.Settings.Stations[i];
            if (!ReferenceEquals(station, Running.Settings.Stations[i]))
            {
                apply(station);
            }
        }

        Running = next;
        Report();
        if (Running.Loaded.Maps.Values.Any(map => map.Wanted?.IsStale == true))
        {
            Reload(retryFailures: false);
        }
    }

    /// <inheritdoc cref="MapLoader.CleanUp"/>
    public void CleanUpMaps() => _loader.CleanUp(Running.Loaded, LogDeleted);

    /// <summary>Logs what the running configuration has brought. A warning that stands is not repeated.</summary>
    public void Report()
    {
        // A map that is still loading may state the position, so it is too early to warn that SendGga has none.
        ServiceSettings settings = Running.Settings with
        {
            Stations = [.. Running.Settings.Stations.Select(one => one.Corrector.IsMapLoading ? one with { SendGga = false } : one)],
        };
        string[] warned = _warnings;
        _warnings = [.. settings.Warnings, .. SettingsReview.Warnings(settings)];
        foreach (string warning in _warnings.Except(warned))
        {
            LogWarning(warning);
        }

        // A fatal error names the same problems itself.
        if (Running.Loaded.FatalError is null)
        {
            foreach (string problem in Running.Loaded.Problems)
            {
                LogProblem(problem);
            }
        }

        foreach (string change in Running.Loaded.Changes)
        {
            LogChange(change);
        }

        ReportLoading(Running.Loaded.Maps.Values.Count(map => map.IsAwaited));
    }

    private void ReportLoading(int awaited)
    {
        if (awaited > 0 && _loadingSince is null)
        {
            _loadingSince = _time.GetTimestamp();
            if (_mapsLoaded.Task.IsCompleted)
            {
                _mapsLoaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
            }

            LogLoading(awaited);
        }
        else if (awaited == 0)
        {
            if (_loadingSince is { } since && Running.Loaded.FatalError is null)
            {
                double seconds = _time.GetElapsedTime(since).TotalSeconds;
                LogLoaded(seconds);
            }

            _loadingSince = null;
            _mapsLoaded.TrySetResult();
        }
    }

    private ServiceSettings ReadAgain(string path)
    {
        _watch.Note(FileStamp.Of(path));
        return SettingsFile.Read(path);
    }

    private bool TryChange(Func<ServiceSettings> read, bool retryFailures)
    {
        try
        {
            ServiceSettings settings = read();
            ServiceSettings running = Running.Settings;
            if (settings.Cluster != running.Cluster || settings.Web?.Listeners != running.Web?.Listeners)
            {
                throw new InputException("a change to Cluster, Web.Listen or Web.Tls.Listen takes a restart.");
            }

            RunningConfiguration next = new(
                _loader.Load(settings, Running.Loaded, retryFailures),
                settings.OrbitPaths.SequenceEqual(running.OrbitPaths) ? Running.OrbitFiles : OpenOrbitFiles(settings),
                settings.DataDirectory == running.DataDirectory ? Running.State : OpenState(settings));
            _apply(next);
            Running = next;
            Report();
            return true;
        }
        catch (Exception e) when (e is InputException or IOException)
        {
            LogRejected(e.Message);
            return false;
        }
    }

    private StateFile? OpenState(ServiceSettings settings)
    {
        StateFile? state = settings.DataDirectory is { } directory ? new StateFile(directory, _orbits, _time, _logger) : null;
        state?.Load();
        return state;
    }

    private OrbitFiles OpenOrbitFiles(ServiceSettings settings)
    {
        var files = new OrbitFiles(settings.OrbitPaths, _orbits, _time, _logger);
        files.Load();
        return files;
    }

    [LoggerMessage(LogLevel.Information, "maps: loading {Count}, while the streams flow")]
    private partial void LogLoading(int count);

    [LoggerMessage(LogLevel.Information, "maps: loading has ended, after {Seconds:0.0} s")]
    private partial void LogLoaded(double seconds);

    [LoggerMessage(LogLevel.Information, "maps: {Path} is deleted, since no service has used it for an hour")]
    private partial void LogDeleted(string path);

    [LoggerMessage(LogLevel.Information, "{Change}")]
    private partial void LogChange(string change);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private partial void LogWarning(string warning);

    [LoggerMessage(LogLevel.Error, "{Problem}")]
    private partial void LogProblem(string problem);

    [LoggerMessage(LogLevel.Information, "reloaded, with {Stations} stations")]
    private partial void LogReloaded(int stations);

    [LoggerMessage(LogLevel.Error, "not reloaded: {Problem} The running configuration stays in use.")]
    private partial void LogRejected(string problem);
}
