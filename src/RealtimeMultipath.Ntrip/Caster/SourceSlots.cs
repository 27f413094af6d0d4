namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>
/// Lets one source at a time push to a sink. A receiver that lost its link logs in again long before TCP gives up on the old
/// connection, so a newcomer replaces a source that is silent, and is turned away by one that is not.
/// </summary>
internal sealed class SourceSlots(TimeProvider time)
{
    /// <summary>Longer than an epoch at 1 Hz, and shorter than a receiver waits for its reply.</summary>
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(3);

    private readonly Dictionary<IStreamSink, Tenant> _tenants = [];

    /// <summary>Completes when those who push now have left.</summary>
    public Task Vacated
    {
        get
        {
            lock (_tenants)
            {
                return Task.WhenAll(_tenants.Values.Select(tenant => tenant.Left.Task));
            }
        }
    }

    /// <param name="evict">Ends the caller's connection, should a later one replace it.</param>
    /// <returns>Null if a live source holds the place.</returns>
    public async Task<Tenant?> TakeAsync(IStreamSink sink, Action evict, CancellationToken stop)
    {
        while (true)
        {
            Tenant? holder;
            lock (_tenants)
            {
                if (!_tenants.TryGetValue(sink, out holder))
                {
                    return _tenants[sink] = new Tenant(evict) { HeardAt = time.GetTimestamp() };
                }
            }

            long heardAt = holder.HeardAt;
            if (Silence - time.GetElapsedTime(heardAt) is { Ticks: > 0 } rest)
            {
                await holder.Left.Task.WaitAsync(rest, time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            stop.ThrowIfCancellationRequested();
            if (holder.HeardAt != heardAt && !holder.Left.Task.IsCompleted)
            {
                return null;
            }

            holder.Evict();
            await holder.Left.Task;
        }
    }

    public void Leave(IStreamSink sink)
    {
        lock (_tenants)
        {
            _tenants.Remove(sink, out Tenant? tenant);
            tenant?.Left.SetResult();
        }
    }

    internal sealed class Tenant(Action evict)
    {
        private long _heardAt;

        public long HeardAt { get => Volatile.Read(ref _heardAt); set => Volatile.Write(ref _heardAt, value); }

        public Action Evict => evict;

        public TaskCompletionSource Left { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
