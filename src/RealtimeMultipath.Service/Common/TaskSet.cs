namespace RealtimeMultipath.Service.Common;

/// <summary>Keeps one task running for each wanted key, and leaves it alone for as long as its key is wanted.</summary>
/// <param name="run">Returns once its token is cancelled. Two runs for one key never overlap, and one that fails starts again.</param>
internal sealed partial class TaskSet<TKey>(Func<TKey, CancellationToken, Task> run, TimeProvider time, ILogger logger) : IAsyncDisposable
    where TKey : notnull
{
    private readonly Dictionary<TKey, (Task Task, CancellationTokenSource Stop)> _runs = [];
    private bool _disposed;

    /// <summary>Waits for nothing, so that a task may call it.</summary>
    public void Keep(IEnumerable<TKey> wanted)
    {
        lock (_runs)
        {
            HashSet<TKey> keys = _disposed ? [] : [.. wanted];
            foreach ((TKey key, (Task task, CancellationTokenSource stop)) in _runs.Where(pair => !keys.Contains(pair.Key)).ToArray())
            {
                _ = stop.CancelAsync();
                if (task.IsCompleted)
                {
                    _runs.Remove(key);
                }
            }

            foreach (TKey key in keys.Where(key => _runs.GetValueOrDefault(key).Stop?.IsCancellationRequested != false))
            {
                Task earlier = _runs.GetValueOrDefault(key).Task ?? Task.CompletedTask;
                var stop = new CancellationTokenSource();
                _runs[key] = (earlier.ContinueWith(_ => KeepRunningAsync(key, stop.Token), TaskScheduler.Default).Unwrap(), stop);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        Task[] running;
        lock (_runs)
        {
            _disposed = true;
            Keep([]);
            running = [.. _runs.Values.Select(entry => entry.Task)];
        }

        await Task.WhenAll(running);
    }

    [LoggerMessage(LogLevel.Error, "a connection's task failed unexpectedly, and starts again. Please report this.")]
    private static partial void LogFailed(ILogger logger, Exception exception);

    private async Task KeepRunningAsync(TKey key, CancellationToken stop)
    {
        do
        {
            try
            {
                await run(key, stop);
                return;
            }
            catch (Exception e) when (e is not OperationCanceledException || !stop.IsCancellationRequested)
            {
                LogFailed(logger, e);
            }

            await Task.Delay(TimeSpan.FromSeconds(1), time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        while (!stop.IsCancellationRequested);
    }
}
