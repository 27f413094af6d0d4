using Microsoft.Extensions.Logging;

namespace RealtimeMultipath.Service;

/// <summary>Work that touches disks. It runs one job at a time, each on its own thread: a slow disk must not take one from the streams.</summary>
internal sealed partial class Chores(TimeProvider time, ILogger logger) : IAsyncDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly List<(PeriodicTimer Timer, Task Loop)> _repeated = [];
    private bool _stopped;

    public void Repeat(TimeSpan interval, Action chore)
    {
        var timer = new PeriodicTimer(interval, time);
        _repeated.Add((timer, LoopAsync()));

        async Task LoopAsync()
        {
            while (await timer.WaitForNextTickAsync().ConfigureAwait(false))
            {
                await RunAsync(chore).ConfigureAwait(false);
            }
        }
    }

    /// <summary>A failure is logged, not thrown.</summary>
    public async Task RunAsync(Action chore)
    {
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            await (
                _stopped
                    ? Task.CompletedTask
                    : Task.Factory.StartNew(chore, default, TaskCreationOptions.LongRunning, TaskScheduler.Default)).ConfigureAwait(false);
        }
        catch (Exception e)
        {
            LogFailed(e);
        }
        finally
        {
            _turn.Release();
        }
    }

    public async ValueTask DisposeAsync()
    {
        _repeated.ForEach(chore => chore.Timer.Dispose());
        await RunAsync(() => _stopped = true);
        await Task.WhenAll(_repeated.Select(chore => chore.Loop));
    }

    [LoggerMessage(LogLevel.Error, "upkeep failed unexpectedly, and will be tried again")]
    private partial void LogFailed(Exception exception);
}
