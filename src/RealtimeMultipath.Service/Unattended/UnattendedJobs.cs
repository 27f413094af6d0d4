using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Storage.HelperLogs;
using RealtimeMultipath.Service.Unattended.Journalling;
using RealtimeMultipath.Service.Unattended.Recordings;

namespace RealtimeMultipath.Service.Unattended;

/// <summary>
/// The watchdog, the recordings, the journal and the scheduler. Judging, writing, cleaning and reading logs each have their
/// own thread, so that a stuck disk stops neither the watchdog nor the alarm about it.
/// </summary>
internal sealed class UnattendedJobs : IAsyncDisposable
{
    private const string SlowDisk = "disk";
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ScheduleInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan CleanInterval = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan SlowAfter = TimeSpan.FromSeconds(30);

    private readonly TimeProvider _time;
    private readonly MapWatch _watch;
    private readonly Recorder _recorder;
    private readonly RecordingCleaner _cleaner;
    private readonly JournalWriter _journal;
    private readonly MapCopier _copier;
    private readonly Scheduler _scheduler;
    private readonly JobQueue _judging;
    private readonly JobQueue _writing;
    private readonly JobQueue _cleaning;
    private readonly JobQueue _reading;
    private readonly CancellationTokenSource _stop = new();
    private volatile Plan _plan = new(new ServiceSettings { Stations = [] }, []);
    private IReadOnlyList<string> _command = [];
    private long _writingSince;
    private long _refusals;

    public UnattendedJobs(OrbitStore orbits, TimeProvider time, ILogger logger)
    {
        OpenFiles files = new();
        _time = time;
        Alarms = new Alarms(time, logger);
        _watch = new MapWatch(orbits, logger);
        Interference = new InterferenceWatch(Alarms, time, logger);
        _recorder = new Recorder(orbits, files, Alarms, time);
        _cleaner = new RecordingCleaner(files, Alarms, time, logger);
        _journal = new JournalWriter(Alarms, time);
        _copier = new MapCopier(Alarms, logger);
        _scheduler = new Scheduler(Alarms, time, logger);
        Logs = new LogWatch(Alarms, time, logger);
        _reading = new JobQueue(time, logger);
        _judging = new JobQueue(time, logger);
        _writing = new JobQueue(time, logger);
        _cleaning = new JobQueue(time, logger);
    }

    public Alarms Alarms { get; }

    public InterferenceWatch Interference { get; }

    public LogWatch Logs { get; }

    /// <inheritdoc cref="Scheduler.Status"/>
    public ScheduleStatus? ScheduleStatus => _scheduler.Status(_plan.Settings, _command);

    /// <summary>Before a station runs with these settings, so that its first epoch is caught.</summary>
    public Func<Station, CopyTargets> TargetsFor(ServiceSettings settings)
    {
        bool anyMap = settings.Stations.Any(station => station.Map is not null || station.Corrector.IsMapLoading);

        // A helper may state any position or none, so it may stand beside any station that is calibrated.
        // One that hands in logs does so afterwards, so its base is recorded finely all the time.
        string[] finelyRecorded = settings.Stations.Any(station => station.Role == StationRole.Helper)
            ? [.. settings.Stations.Where(station => station.Calibrate || station.Role == StationRole.Helper).Select(one => one.Mount)]
            : [.. settings.Stations.Where(station => station.LogFolder is not null).Select(station => station.Mount)];
        return station => new CopyTargets(
            settings.Watchdog && anyMap ? _watch.QueueOf(station) : null,
            settings.Recording is null ? null : _recorder.QueueOf(station),
            settings.Recording?.Everything == true,
            finelyRecorded.Contains(station.Settings.Mount) ? settings.Recording?.WithHelperSeconds : null)
        {
            Interference = Interference.QueueOf(station),
        };
    }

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
        _cleaning.Repeat(ScheduleInterval, Schedule);
        _cleaning.Repeat(CleanInterval, CleanUp);
        _reading.Repeat(Interval, ReadLogs);
        _reading.Repeat(ScheduleInterval, CopyMaps);
    }

    /// <summary>Does now all that is waiting or due, calibration included. With a clock that races, nothing else keeps pace.</summary>
    public async Task SettleAsync()
    {
        await _judging.RunAsync(Judge);
        await _writing.RunAsync(Write);
        await _reading.RunAsync(ReadLogs);
        await _reading.RunAsync(CopyMaps);
        await _cleaning.RunAsync(CleanUp);
        await _cleaning.RunAsync(Schedule);
        await _scheduler.Running;
    }

    /// <summary>After the stations have ended.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _reading.DisposeAsync();
        await _cleaning.DisposeAsync();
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
        Interference.Run();
        NoteMaps();
        ReviewDisk();
    }

    private void ReviewDisk()
    {
        long since = Volatile.Read(ref _writingSince);
        long refusedBefore = _refusals;
        _refusals = _recorder.Budget.Refusals;
        string? trouble = null;
        if (_refusals > refusedBefore)
        {
            trouble = "it cannot keep up, and recordings have gaps. No stream waits for them.";
        }
        else if (since != 0 && _time.GetElapsedTime(since) > SlowAfter)
        {
            trouble = "it is slow, and recordings wait in memory. No stream waits for them.";
        }

        Alarms.Set(SlowDisk, trouble);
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

    private void ReadLogs() => Logs.Run(_plan.Settings, _stop.Token);

    private void CopyMaps()
    {
        Plan plan = _plan;
        _copier.Run(plan.Settings, plan.Stations);
    }

    private void Schedule() => _scheduler.Poll(_plan.Settings, _command);

    private void CleanUp() => _recorder.IsOverLimit = !_cleaner.CleanUp(_plan.Settings, _stop.Token);

    private sealed record Plan(ServiceSettings Settings, IReadOnlyCollection<Station> Stations);
}
