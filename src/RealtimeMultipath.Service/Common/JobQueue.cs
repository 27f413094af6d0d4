using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Service.Common;

/// <summary>Jobs that may wait for a disk. It runs one job at a time on a thread of its own, and so takes none from the streams.</summary>
internal sealed partial class JobQueue(TimeProvider time, ILogger logger) : IAsyncDisposable
{
    private readonly Queue<Job> _waiting = [];
    private readonly List<ITimer> _timers = [];
    private Thread? _worker;
    private bool _stopped;

    /// <summary>Runs that are missed are not made up.</summary>
    public void Repeat(TimeSpan interval, Action action)
    {
        Job job = new(action, null);
        _timers.Add(time.CreateTimer(_ => Add(job), null, interval, interval));
    }

    /// <summary>A failure is logged, not thrown.</summary>
    public Task RunAsync(Action action)
    {
        TaskCompletionSource done = new(TaskCreationOptions.RunContinuationsAsynchronously);
        return Add(new Job(action, done)) ? done.Task : Task.CompletedTask;
    }

    /// <summary>What waits is still done.</summary>
    public async ValueTask DisposeAsync()
    {
        foreach (ITimer timer in _timers)
        {
            timer.Dispose();
        }

        Task last;
        lock (_waiting)
        {
            last = RunAsync(() => { });
            _stopped = true;
        }

        await last;
    }

    private bool Add(Job job)
    {
        lock (_waiting)
        {
            if (_stopped || _waiting.Contains(job))
            {
                return false;
            }

            _waiting.Enqueue(job);
            Monitor.Pulse(_waiting);
            if (_worker is null)
            {
                _worker = new Thread(Work) { IsBackground = true, Name = "jobs" };
                _worker.UnsafeStart();
            }

            return true;
        }
    }

    private Job? Take()
    {
        lock (_waiting)
        {
            while (_waiting.Count == 0 && !_stopped)
            {
                Monitor.Wait(_waiting);
            }

            return _waiting.TryDequeue(out Job? job) ? job : null;
        }
    }

    private void Work()
    {
        // No job is as urgent as a thread that wakes for an epoch, be it ours or that of a rover on this machine.
        TimeSlice.Request(TimeSlice.Long);
        while (Take() is { } job)
        {
            try
            {
                job.Action();
            }
            catch (Exception e)
            {
                LogFailed(e);
            }

            job.Done?.SetResult();
        }
    }

    [LoggerMessage(LogLevel.Error, "a background job failed unexpectedly, and will be tried again")]
    private partial void LogFailed(Exception exception);

    private sealed record Job(Action Action, TaskCompletionSource? Done);
}
