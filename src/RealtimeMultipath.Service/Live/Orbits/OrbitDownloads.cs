using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service.Downloads;
using RealtimeMultipath.Service.Orbits;

namespace RealtimeMultipath.Service.Live.Orbits;

/// <summary>Keeps the store fed from web archives, on a thread of its own, so that a slow server holds up nothing else.</summary>
internal sealed partial class OrbitDownloads(OrbitStore store, Dialler dialler, TimeProvider time, ILogger logger) : IAsyncDisposable
{
    internal static readonly TimeSpan RetryAfter = TimeSpan.FromMinutes(10);

    private readonly JobQueue _jobs = new(time, logger);
    private readonly CancellationTokenSource _stop = new();
    private readonly Dictionary<DailyAddress, Progress> _progress = [];
    private volatile ServiceSettings _settings = new() { Stations = [] };
    private DirectoryInfo? _temporary;

    public void Start() => _jobs.Repeat(RetryAfter, Refresh);

    /// <summary>A new address is asked at once.</summary>
    public void Follow(ServiceSettings settings)
    {
        _settings = settings;
        _ = SettleAsync();
    }

    /// <summary>Does now what is due.</summary>
    public Task SettleAsync() => _settings.OrbitDownloads.Count > 0 ? _jobs.RunAsync(Refresh) : Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _jobs.DisposeAsync();
        _temporary?.Delete(recursive: true);
        _stop.Dispose();
    }

    private void Refresh()
    {
        (ServiceSettings settings, DateTimeOffset now) = (_settings, time.GetUtcNow());
        DateOnly[] days = InputDownloads.OrbitDays(settings, now);
        _progress.Keys.Except(settings.OrbitDownloads).ToList().ForEach(gone => _progress.Remove(gone));
        try
        {
            foreach (DailyAddress address in settings.OrbitDownloads)
            {
                if (_progress.GetValueOrDefault(address) is not { } last || !last.Days.SequenceEqual(days)
                    || (now - last.At).Duration() >= last.Pause)
                {
                    _progress[address] = Refresh(address, settings, days, _progress.GetValueOrDefault(address));
                }
            }
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
            // The service is stopping.
        }
    }

    private Progress Refresh(DailyAddress address, ServiceSettings settings, DateOnly[] days, Progress? last)
    {
        string folder = settings.DataDirectory is { } root
            ? new DataFolder(root).Downloads
            : (_temporary ??= Directory.CreateTempSubdirectory("rtmultipath-")).FullName;
        using ArchiveClient client = new(dialler, time, LogProgress);
        DownloadCache cache = new(folder, client, (settings.Recording ?? new()).MinFreeBytes, time, LogProgress);
        List<Fetched> fetched = cache.Fetch(address, days, _stop.Token);
        string[] paths = [.. fetched.Select(one => one.Path).OfType<string>()];
        string? problem = fetched.Select(one => one.Failure).LastOrDefault(failure => failure is not null);
        TimeSpan pause = problem is null ? DownloadCache.Freshness : RetryAfter;
        problem ??= paths.Length == 0 ? "the server has no such file for today or yesterday; check the address" : null;

        // It reads only what has changed, and tells what it cannot read.
        OrbitFiles files = last?.Paths.SequenceEqual(paths) == true ? last.Files : new OrbitFiles(paths, store, time, logger);
        files.Refresh();
        try
        {
            // A calibration needs more days, and deletes the old ones itself.
            if (settings.Calibration is null)
            {
                DownloadCache.Keep(folder, settings.OrbitDownloads, days);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            problem ??= $"old downloads cannot be deleted: {e.Message.TrimEnd('.')}";
        }

        if (problem is not null && problem != last?.Problem)
        {
            LogProblem(address, problem);
        }

        return new Progress(time.GetUtcNow(), pause, days, paths, files, problem);
    }

    [LoggerMessage(LogLevel.Debug, "orbits: {Words}")]
    private partial void LogProgress(string words);

    [LoggerMessage(LogLevel.Warning, "orbits: {Address}: {Problem}. Retrying until it works.")]
    private partial void LogProblem(DailyAddress address, string problem);

    private sealed record Progress(DateTimeOffset At, TimeSpan Pause, DateOnly[] Days, string[] Paths, OrbitFiles Files, string? Problem);
}
