using System.Collections.Concurrent;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service.Downloads;
using RealtimeMultipath.Service.Orbits;

namespace RealtimeMultipath.Service.Live.Orbits;

/// <summary>Keeps the store fed from web archives. Each server has a thread of its own, so that a slow one holds up nothing else.</summary>
internal sealed partial class OrbitDownloads(OrbitStore store, Dialler dialler, TimeProvider time, ILogger logger) : IAsyncDisposable
{
    internal static readonly TimeSpan RetryAfter = TimeSpan.FromMinutes(10);

    private readonly Dictionary<string, JobQueue> _servers = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly ConcurrentDictionary<DailyAddress, Progress> _progress = [];
    private readonly Lazy<DirectoryInfo> _temporary = new(() => Directory.CreateTempSubdirectory("rtmultipath-"));
    private readonly Lock _deleting = new();
    private volatile ServiceSettings _settings = new() { Stations = [] };
    private bool _isStarted;
    private bool _isStopped;

    public void Start()
    {
        lock (_servers)
        {
            _isStarted = true;
            foreach ((string server, JobQueue jobs) in _servers)
            {
                jobs.Repeat(RetryAfter, () => Refresh(server));
            }
        }
    }

    /// <summary>A new address is asked at once, and so is every address after a change of the logins.</summary>
    public void Follow(ServiceSettings settings)
    {
        _settings = settings;
        foreach (DailyAddress gone in _progress.Keys.Except(settings.OrbitDownloads))
        {
            _progress.TryRemove(gone, out _);
        }

        _ = SettleAsync();
    }

    /// <summary>Does now what is due.</summary>
    public Task SettleAsync()
    {
        lock (_servers)
        {
            string[] servers = _isStopped ? [] : [.. _settings.OrbitDownloads.Select(address => address.Server).Distinct()];
            return Task.WhenAll(Array.ConvertAll(servers, server => JobsOf(server).RunAsync(() => Refresh(server))));
        }
    }

    public async ValueTask DisposeAsync()
    {
        lock (_servers)
        {
            _isStopped = true;
        }

        await _stop.CancelAsync();
        foreach (JobQueue jobs in _servers.Values)
        {
            await jobs.DisposeAsync();
        }

        if (_temporary.IsValueCreated)
        {
            _temporary.Value.Delete(recursive: true);
        }

        _stop.Dispose();
    }

    private JobQueue JobsOf(string server)
    {
        if (!_servers.TryGetValue(server, out JobQueue? jobs))
        {
            jobs = _servers[server] = new JobQueue(time, logger);
            if (_isStarted)
            {
                jobs.Repeat(RetryAfter, () => Refresh(server));
            }
        }

        return jobs;
    }

    private void Refresh(string server)
    {
        ServiceSettings settings = _settings;
        DateTimeOffset now = time.GetUtcNow();
        DateOnly[] days = InputDownloads.OrbitDays(settings, now);
        using ArchiveClient client = new(dialler, time, LogProgress, settings.DownloadLogins);
        try
        {
            foreach (DailyAddress address in settings.OrbitDownloads.Where(address => address.Server == server))
            {
                Progress? last = _progress.GetValueOrDefault(address);
                if (last is null || last.IsOutdated(now, days, settings.DownloadLogins))
                {
                    _progress[address] = Refresh(address, client, settings, days, last);
                }
            }
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
            // The service is stopping.
        }
    }

    private Progress Refresh(DailyAddress address, ArchiveClient client, ServiceSettings settings, DateOnly[] days, Progress? last)
    {
        string folder = settings.DataDirectory is { } root ? new DataFolder(root).Downloads : _temporary.Value.FullName;
        DownloadCache cache = new(folder, client, (settings.Recording ?? new()).MinFreeBytes, time, LogProgress);
        List<Fetched> fetched = cache.Fetch(address, days, _stop.Token);
        string[] paths = [.. fetched.Select(one => one.Path).OfType<string>()];
        string? problem = fetched.Select(one => one.Failure).LastOrDefault(failure => failure is not null);
        TimeSpan pause = problem is null ? DownloadCache.Freshness : RetryAfter;
        problem ??= paths.Length == 0 ? "the server has no such file for today or yesterday; check the address" : null;

        // It reads only what has changed, and tells what it cannot read.
        OrbitFiles files = last?.Paths.SequenceEqual(paths) == true ? last.Files : new OrbitFiles(paths, store, time, logger);
        files.Refresh();
        string? undeleted = DeleteOld(folder);
        problem ??= undeleted;
        if (problem is not null && problem != last?.Problem)
        {
            LogProblem(address, problem);
        }

        string[] remarks = [.. fetched.Select(one => one.Remark).OfType<string>()];
        foreach (string remark in remarks.Except(last?.Remarks ?? []))
        {
            LogRemark(address, remark);
        }

        return new Progress(time.GetUtcNow(), pause, days, settings.DownloadLogins, paths, files, problem, remarks);
    }

    /// <returns>What went wrong, or null.</returns>
    private string? DeleteOld(string folder)
    {
        try
        {
            lock (_deleting)
            {
                // The settings and the day are read anew, since another server's thread may be ahead of this one.
                // A calibration needs more days, and deletes the old ones itself.
                if (_settings is { Calibration: null } settings)
                {
                    List<string> deleted =
                        DownloadCache.Keep(folder, settings.OrbitDownloads, InputDownloads.OrbitDays(settings, time.GetUtcNow()));
                    foreach (string path in deleted)
                    {
                        LogDeleted(path);
                    }
                }
            }

            return null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return $"old downloads cannot be deleted: {e.Message.TrimEnd('.')}";
        }
    }

    [LoggerMessage(LogLevel.Debug, "orbits: {Words}")]
    private partial void LogProgress(string words);

    [LoggerMessage(LogLevel.Information, "orbits: deleted {Folder}, which is no longer needed")]
    private partial void LogDeleted(string folder);

    [LoggerMessage(LogLevel.Warning, "orbits: {Address}: {Problem}. Retrying until it works.")]
    private partial void LogProblem(DailyAddress address, string problem);

    [LoggerMessage(LogLevel.Warning, "orbits: {Address}: {Remark}.")]
    private partial void LogRemark(DailyAddress address, string remark);

    private sealed record Progress(
        DateTimeOffset At,
        TimeSpan Pause,
        DateOnly[] Days,
        IReadOnlyList<DownloadLogin> Logins,
        string[] Paths,
        OrbitFiles Files,
        string? Problem,
        string[] Remarks)
    {
        public bool IsOutdated(DateTimeOffset now, DateOnly[] days, IReadOnlyList<DownloadLogin> logins) =>
            (now - At).Duration() >= Pause || !Days.SequenceEqual(days) || !Logins.SequenceEqual(logins);
    }
}
