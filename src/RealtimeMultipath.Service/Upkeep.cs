using Microsoft.Extensions.Logging;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Recordings;
using RealtimeMultipath.Service.Stations;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.Service;

/// <summary>
/// All that keeps maps fresh and honest beside the streams. Judging, writing and housekeeping each take their own turns, so
/// that a stuck disk stops neither the watchdog nor the alarm about it.
/// </summary>
internal sealed class Upkeep : IAsyncDisposable
{
    private const string SlowDisk = "disk";
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ScheduleInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan TidyInterval = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan SlowAfter = TimeSpan.FromSeconds(30);

    private readonly TimeProvider _time;
    private readonly MapWatch _watch;
    private readonly Recorder _recorder;
    private readonly Housekeeper _housekeeper;
    private readonly JournalKeeper _journal;
    private readonly Scheduler _scheduler;
    private readonly Chores _judging;
    private readonly Chores _writing;
    private readonly Chores _tidying;
    private readonly Chores _sampling;
    private readonly CancellationTokenSource _stop = new();
    private volatile Plan _plan = new(new ServiceSettings { Stations = [] }, []);
    private IReadOnlyList<string> _command = [];
    private long _writingSince;
    private long _refusals;

    public Upkeep(OrbitStore orbits, TimeProvider time, ILogger logger)
    {
        OpenFiles files = new();
        (_time, Alarms) = (time, new Alarms(time, logger));
        _watch = new MapWatch(orbits, logger);
        _recorder = new Recorder(orbits, files, Alarms, time);
        _housekeeper = new Housekeeper(files, Alarms, time, logger);
        _journal = new JournalKeeper(Alarms, time);
        _scheduler = new Scheduler(Alarms, time, logger);
        (_judging, _writing, _tidying) = (new Chores(time, logger), new Chores(time, logger), new Chores(time, logger));
        (Sampler, _sampling) = (new Sampler(time), new Chores(time, logger));
    }

    public Alarms Alarms { get; }

    public Sampler Sampler { get; }

    /// <inheritdoc cref="Scheduler.Status"/>
    public ScheduleStatus? ScheduleStatus => _scheduler.Status(_plan.Settings, _command);

    /// <summary>Before a station runs with these settings, so that its first epoch is caught.</summary>
    public TapTargets TargetsFor(Station station, ServiceSettings settings, bool anyMap) => new(
        settings.Watchdog && anyMap ? _watch.SpoolOf(station) : null,
        settings.Recording is null ? null : _recorder.SpoolOf(station),
        settings.Recording?.Everything == true);

    /// <summary>After the stations have changed.</summary>
    public Task FollowAsync(ServiceSettings settings, IReadOnlyCollection<Station> stations)
    {
        _plan = new Plan(settings, stations);
        return _judging.RunAsync(NoteMaps);
    }

    /// <param name="command">Starts this program again, for calibration.</param>
    public void Start(IReadOnlyList<string> command)
    {
        _command = command;
        _judging.Repeat(Interval, Judge);
        _writing.Repeat(Interval, Write);
        _tidying.Repeat(ScheduleInterval, Schedule);
        _tidying.Repeat(TidyInterval, Tidy);
        if (_plan.Settings.Web is not null)
        {
            _sampling.Repeat(StationHistory.Interval, Sample);
        }
    }

    /// <summary>Does now all that is waiting or due, calibration included. With a clock that races, nothing else keeps pace.</summary>
    public async Task SettleAsync()
    {
        await _sampling.RunAsync(Sample);
        await _judging.RunAsync(Judge);
        await _writing.RunAsync(Write);
        await _tidying.RunAsync(Tidy);
        await _tidying.RunAsync(Schedule);
        await _scheduler.Running;
    }

    /// <summary>After the stations have ended.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _sampling.DisposeAsync();
        await _tidying.DisposeAsync();
        await _scheduler.DisposeAsync();
        await FollowAsync(_plan.Settings, []);
        await _judging.DisposeAsync();
        await _writing.RunAsync(Write);
        await _writing.DisposeAsync();
        _stop.Dispose();
    }

    private void NoteMaps()
    {
        Plan plan = _plan;
        _journal.Note(plan.Settings.DataDirectory, plan.Stations);
    }

    private void Judge()
    {
        CatchUp();
        _watch.Run(_plan.Settings.Watchdog);
        NoteMaps();
        (long since, long refused, _refusals) = (Volatile.Read(ref _writingSince), _refusals, _recorder.Budget.Refusals);
        Alarms.Set(
            SlowDisk,
            _refusals > refused ? "it cannot keep up, and recordings have gaps. Streams are not affected."
            : since != 0 && _time.GetElapsedTime(since) > SlowAfter ? "it is slow, and recordings wait in memory. Streams are not affected."
            : null);
    }

    private void Write()
    {
        Volatile.Write(ref _writingSince, _time.GetTimestamp());
        CatchUp();
        _journal.Write();
        _recorder.Write(_plan.Settings);
        Volatile.Write(ref _writingSince, 0);
    }

    // The copy of an epoch that has just left may not be made yet.
    private void CatchUp()
    {
        foreach (Station station in _plan.Stations)
        {
            station.Pipeline.Idle();
        }
    }

    private void Sample() => Sampler.Sample(_plan.Stations);

    private void Schedule() => _scheduler.Poll(_plan.Settings, _command);

    private void Tidy() => _recorder.IsOverLimit = !_housekeeper.Tidy(_plan.Settings, _stop.Token);

    private sealed record Plan(ServiceSettings Settings, IReadOnlyCollection<Station> Stations);
}
