using System.Collections.Concurrent;

namespace RealtimeMultipath.Service.Web.Status.History;

/// <summary>
/// All stations' histories, carried over a restart with the time between counted as an outage. One thread restores and then adds; any may
/// read. Saving has a thread of its own, so that a slow disk leaves no hole in the graphs.
/// </summary>
/// <param name="directory">The data directory. Without one, the histories last as long as the process.</param>
internal sealed class HistoryKeeper(string? directory, TimeProvider time, ILogger logger) : IAsyncDisposable
{
    // Enough for a service that crashes again and again to be seen doing so.
    private const int MaxGaps = 100;

    // A large network's file has megabytes, so it is written less often.
    private const int MaxStationsOfSmallNetwork = 100;
    private static readonly TimeSpan SmallNetworkSaveInterval = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LargeNetworkSaveInterval = TimeSpan.FromMinutes(5);

    // A host without a battery starts with an old time, and sets its clock soon after. Only that shows how long it was off.
    private static readonly TimeSpan ClockSettling = TimeSpan.FromMinutes(10);

    private readonly HistoryStore? _store = directory is null ? null : new HistoryStore(directory, logger);
    private readonly JobQueue _saving = new(time, logger);
    private readonly ConcurrentDictionary<string, StationHistory> _stations = [];
    private readonly long _startTimestamp = time.GetTimestamp();
    private volatile IReadOnlyList<ServiceGap> _gaps = [];

    // What the run before has left, while the gap since may still turn out longer.
    private SavedHistory? _restored;
    private Task _latestSave = Task.CompletedTask;
    private long _missedSamples;
    private long _samples;

    public StationHistory Of(string mount) => _stations.GetOrAdd(mount, _ => new StationHistory());

    public HistoryView Read(string mount, bool wholeDay)
    {
        HistoryView view = Of(mount).Read(wholeDay);
        DateTimeOffset since = time.GetUtcNow() - (wholeDay ? TimeSpan.FromDays(1) : TimeSpan.FromHours(1));
        return view with { Gaps = [.. _gaps.Where(gap => gap.To > since)] };
    }

    /// <summary>Before the first sample. It may wait for the disk.</summary>
    public void Restore()
    {
        _restored = _store?.Load();
        if (_restored is null)
        {
            return;
        }

        _gaps = _restored.Gaps;
        foreach ((string mount, StationHistory history) in _restored.Stations)
        {
            _stations[mount] = history;
        }

        CountGapSince(_restored);
    }

    /// <param name="samples">One for each station. The history of a station without one is dropped.</param>
    public void Add(DateTimeOffset now, IReadOnlyCollection<StationSample> samples)
    {
        if (time.GetElapsedTime(_startTimestamp) > ClockSettling)
        {
            _restored = null;
        }

        if (_restored is not null)
        {
            // A sample that is dated before the last run's would erase that run's graphs.
            if (now < _restored.Time)
            {
                return;
            }

            CountGapSince(_restored);
        }

        foreach (StationSample sample in samples)
        {
            Of(sample.Mount).Add(now, sample);
        }

        foreach (string gone in _stations.Keys.Except(samples.Select(sample => sample.Mount)))
        {
            _stations.TryRemove(gone, out _);
        }

        SaveIfDue(samples.Count);
    }

    /// <summary>After the last sample.</summary>
    public async ValueTask DisposeAsync()
    {
        // A run that has added nothing leaves the file alone, and so becomes part of the next run's gap.
        if (_samples > 0)
        {
            await SaveAsync(isFinal: true);
        }

        await _saving.DisposeAsync();
    }

    /// <summary>Completes once all that was to be saved so far has been tried.</summary>
    public Task SettleAsync() => _latestSave;

    private void CountGapSince(SavedHistory restored)
    {
        DateTimeOffset start = time.GetUtcNow() - time.GetElapsedTime(_startTimestamp);

        // However short, a restart has cost the rovers their connections.
        long missed = Math.Max(1, (long)Math.Ceiling((start - restored.Time) / StationHistory.Interval));
        if (missed <= _missedSamples)
        {
            return;
        }

        foreach (StationHistory history in restored.Stations.Values)
        {
            history.AddMissed(missed - _missedSamples);
        }

        _missedSamples = missed;
        ServiceGap gap = new(restored.Time, start > restored.Time ? start : restored.Time, restored.IsFinal);
        _gaps = [.. restored.Gaps.TakeLast(MaxGaps - 1), gap];
    }

    private void SaveIfDue(int stations)
    {
        // The first sample is saved too, so that a run that soon crashes is known to have crashed.
        TimeSpan interval = stations <= MaxStationsOfSmallNetwork ? SmallNetworkSaveInterval : LargeNetworkSaveInterval;
        bool isDue = _samples % (long)(interval / StationHistory.Interval) == 0;
        _samples++;

        // Behind a disk that hangs, no further saves pile up.
        if (isDue && _latestSave.IsCompleted)
        {
            _latestSave = SaveAsync(isFinal: false);
        }
    }

    private Task SaveAsync(bool isFinal)
    {
        if (_store is null)
        {
            return Task.CompletedTask;
        }

        SavedHistory history = new(time.GetUtcNow(), isFinal, _gaps, _stations.ToArray().ToDictionary());
        return _saving.RunAsync(() => _store.Save(history));
    }
}
