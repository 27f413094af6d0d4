namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>Loads maps on threads of its own, which end when nothing waits. Maps that are compiled already come first.</summary>
/// <param name="onDone">Called on those threads, after each map, and when one proves stale.</param>
internal sealed class MapQueue(Action onDone) : IAsyncDisposable
{
    // Each holds a map's rows while it compiles.
    private static readonly int MaxWorkers = Math.Min(2, Environment.ProcessorCount);

    private readonly PriorityQueue<MapJob, (MapStep Step, long Bytes, long Order)> _waiting = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task> _tasks = [];
    private int _allowed;
    private int _workers;
    private long _order;

    public void Add(MapJob job, MapStep step)
    {
        lock (_waiting)
        {
            _waiting.Enqueue(job, (step, job.Stamp.Length >> 20, _order++));
            StartWorkers();
        }
    }

    /// <summary>Once the service listens: beside its start, even one thread would delay that.</summary>
    public void Start()
    {
        lock (_waiting)
        {
            _allowed = MaxWorkers;
            StartWorkers();
        }
    }

    /// <summary>Gives up what is being read, and what waits.</summary>
    public async ValueTask DisposeAsync()
    {
        Task running;
        lock (_waiting)
        {
            (_allowed, running) = (0, Task.WhenAll(_tasks));
        }

        await _stop.CancelAsync();
        await running;
        _stop.Dispose();
    }

    private void StartWorkers()
    {
        _tasks.RemoveAll(task => task.IsCompleted);
        for (int left = _waiting.Count; _workers < _allowed && left > 0; left--, _workers++)
        {
            _tasks.Add(Task.Factory.StartNew(Work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        }
    }

    private (MapJob Job, MapStep Step)? Take()
    {
        lock (_waiting)
        {
            while (_allowed > 0 && _waiting.TryDequeue(out MapJob? job, out (MapStep Step, long, long) place))
            {
                if (!job.IsDropped)
                {
                    return (job, place.Step);
                }
            }

            _workers--;
            return null;
        }
    }

    private void Work()
    {
        while (Take() is var (job, step))
        {
            MapStep? next = null;
            try
            {
                next = job.Run(step, _stop.Token);
            }
            catch (OperationCanceledException)
            {
                continue;
            }
            catch (Exception e)
            {
                // Or its station would wait for ever.
                job.Fail($"{job.Stamp.Path}: reading it failed unexpectedly ({e.GetType().Name}: {e.Message}). Please report this.");
            }

            if (step == MapStep.Confirm ? job.IsStale : job.IsDone)
            {
                onDone();
            }

            if (next is not null)
            {
                Add(job, next.Value);
            }
        }
    }
}
