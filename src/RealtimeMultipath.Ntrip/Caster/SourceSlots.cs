namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>
/// Lets one source at a time push to a sink. A receiver that lost its link logs in again long before TCP gives up on the old
/// connection, so a newcomer replaces a source that is silent, and is turned away by one that is not.
/// </summary>
internal sealed class SourceSlots(TimeProvider time)
{
    /// <summary>Longer than an epoch at 1 Hz, and shorter than a receiver waits for its reply.</summary>
    public static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(3);

    private readonly Dictionary<IStreamSink, Slot> _slots = [];

    /// <summary>Completes when those who push now have left.</summary>
    public Task AllLeft
    {
        get
        {
            lock (_slots)
            {
                return Task.WhenAll(_slots.Values.Select(slot => slot.Left.Task));
            }
        }
    }

    /// <param name="evict">Ends the caller's connection, should a later one replace it.</param>
    /// <returns>Null if a live source holds the place.</returns>
    public async Task<Slot?> TakeAsync(IStreamSink sink, Action evict, CancellationToken stop)
    {
        while (true)
        {
            Slot? holder;
            lock (_slots)
            {
                if (!_slots.TryGetValue(sink, out holder))
                {
                    return _slots[sink] = new Slot(evict) { HeardAt = time.GetTimestamp() };
                }
            }

            long heardAt = holder.HeardAt;
            if (IdleTime - time.GetElapsedTime(heardAt) is { Ticks: > 0 } rest)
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
        lock (_slots)
        {
            _slots.Remove(sink, out Slot? slot);
            slot?.Left.SetResult();
        }
    }

    internal sealed class Slot(Action evict)
    {
        private long _heardAt;

        public long HeardAt { get => Volatile.Read(ref _heardAt); set => Volatile.Write(ref _heardAt, value); }

        public Action Evict => evict;

        public TaskCompletionSource Left { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
