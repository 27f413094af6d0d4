namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>Loads maps on threads of its own, which end when nothing waits. Maps that are compiled already come first.</summary>
/// <param name="onDone">Called on those threads, after each map, and when one proves stale.</param>
internal sealed class MapQueue(Action onDone) : IAsyncDisposable
{
    // There are few workers, because each holds all rows of a map in memory while it compiles.
    private static readonly int MaxWorkers = Math.Min(2, Environment.ProcessorCount);

    // The most urgent step comes first, then the smaller file, and then the job that was added first.
    private readonly PriorityQueue<MapJob, (MapStep Step, long Mebibytes, long Order)> _waiting = new();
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

    /// <summary>Called once the service listens. Even one thread that loads maps any earlier would delay that moment.</summary>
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
            _allowed = 0;
            running = Task.WhenAll(_tasks);
        }

        await _stop.CancelAsync();
        await running;
        _stop.Dispose();
    }

    private void StartWorkers()
    {
        _tasks.RemoveAll(task => task.IsCompleted);
        int newWorkers = Math.Min(_allowed - _workers, _waiting.Count);
        for (int i = 0; i < newWorkers; i++)
        {
            _tasks.Add(Task.Factory.StartNew(Work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default));
            _workers++;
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
                // The job must end even so, or its station would wait for ever.
                job.Fail($"{job.Stamp.Path}: reading it failed unexpectedly ({e.GetType().Name}: {e.Message}). Please report this.");
            }

            // A map that is being confirmed is in use already, so there is news only if it has proved stale.
            bool hasNews = step == MapStep.Confirm ? job.IsStale : job.IsDone;
            if (hasNews)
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
