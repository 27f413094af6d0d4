using System.Buffers;
using System.Collections.Concurrent;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Service.Unattended.Recordings;

/// <summary>Writes all stations' raw data to the data directory. Its trouble raises an alarm, and costs only recordings.</summary>
internal sealed class Recorder(OrbitStore orbits, OpenFiles files, Alarms alarms, TimeProvider time)
{
    private const string Alarm = "recording";
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan CloseWhenIdle = TimeSpan.FromMinutes(30);
    private static readonly TimeSpan OrbitInterval = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<Station, StationRecorder> _stations = [];
    private readonly Dictionary<StationRecorder, DateTimeOffset> _lastData = [];
    private readonly Dictionary<(DataFolder, DateTime Day), (OrbitRecorder Orbits, GpsTime Latest, DateTimeOffset At)> _days = [];
    private readonly Dictionary<DateTime, GpsTime> _recorded = [];
    private readonly ArrayBufferWriter<byte> _pending = new();
    private readonly SteadyClock _clock = new(time);
    private DateTimeOffset _pausedUntil;

    public CopyBudget Budget { get; } = new();

    /// <summary>Set by the cleaner when it can delete no more.</summary>
    public bool IsOverLimit { get; set; }

    /// <summary>For any thread.</summary>
    public CopyQueue QueueOf(Station station) =>
        _stations.GetOrAdd(station, _ => new StationRecorder(station.Settings.Name, new CopyQueue(Budget), files)).Queue;

    public void Write(ServiceSettings settings)
    {
        DateTimeOffset now = _clock.Now;
        DataFolder? data = settings is { Recording: not null, DataDirectory: { } root } && now >= _pausedUntil
            ? new DataFolder(root)
            : null;
        try
        {
            if (data is not null)
            {
                RequireRoom(data, settings.Recording!);
            }

            bool wrote = WriteStations(data, now);
            WriteOrbits(data, now);
            if (wrote || settings.Recording is null)
            {
                alarms.Set(Alarm, null);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            _pausedUntil = now + PauseAfterFailure;
            alarms.Set(Alarm, $"it has paused: {e.Message} Streams are not affected, and it resumes by itself.");
            foreach (StationRecorder station in _stations.Values)
            {
                station.Close();
            }

            foreach ((OrbitRecorder recorder, _, _) in _days.Values)
            {
                recorder.Dispose();
            }

            _days.Clear();
        }
    }

    private void RequireRoom(DataFolder data, RecordingSettings settings)
    {
        if (IsOverLimit)
        {
            throw new IOException("the newest day alone fills Recording.MaxGB. Raise it.");
        }

        if (new DriveInfo(Directory.CreateDirectory(data.Recordings).FullName).AvailableFreeSpace < settings.MinFreeBytes)
        {
            throw new IOException($"the disk of {data.Root} has less than {settings.MinFreeBytes / 1_000_000} MB free. Make room.");
        }
    }

    private bool WriteStations(DataFolder? data, DateTimeOffset now)
    {
        _recorded.Clear();
        Action<GpsTime> note = at => _recorded[at.Calendar.Date] = at;
        foreach ((Station station, StationRecorder recorder) in _stations)
        {
            bool hasEnded = station.HasEnded;
            recorder.Queue.Collect(close: hasEnded);
            if (recorder.HasWork)
            {
                _lastData[recorder] = now;
                recorder.Write(data, _pending, note, hasEnded ? null : now);
            }

            if (hasEnded || now - _lastData.GetValueOrDefault(recorder) > CloseWhenIdle)
            {
                recorder.Close();
                _lastData.Remove(recorder);
            }

            if (hasEnded)
            {
                _stations.TryRemove(station, out _);
            }
        }

        return _recorded.Count > 0;
    }

    private void WriteOrbits(DataFolder? data, DateTimeOffset now)
    {
        foreach ((DateTime date, GpsTime latest) in _recorded)
        {
            if (!_days.TryGetValue((data!, date), out (OrbitRecorder Orbits, GpsTime Latest, DateTimeOffset) day)
                || latest.DistanceTo(day.Latest) >= OrbitInterval)
            {
                OrbitRecorder recorder = day.Orbits ?? new OrbitRecorder(data!, latest, files);
                _days[(data!, date)] = (recorder, latest, now);
                recorder.Write(orbits);
            }
        }

        foreach (((DataFolder, DateTime) key, (OrbitRecorder recorder, _, DateTimeOffset at)) in _days)
        {
            if (now - at > CloseWhenIdle && _days.Remove(key))
            {
                recorder.Dispose();
            }
        }
    }
}
