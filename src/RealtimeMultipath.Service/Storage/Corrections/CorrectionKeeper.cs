using System.Diagnostics;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Patching;

namespace RealtimeMultipath.Service.Storage.Corrections;

/// <summary>
/// Notes every signal's correction right after each epoch, so that a restart goes on without a step however the last run ended. It
/// writes on a thread of its own, and no stream waits for it.
/// </summary>
internal sealed partial class CorrectionKeeper : IDisposable
{
    // A large network wakes it all the time. It then rests this many times as long as it has worked.
    private const int RestFactor = 20;
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(0.5);

    // A service that runs saves at least this often, since it calls Renew every half minute.
    private static readonly TimeSpan LongestUnnoted = TimeSpan.FromSeconds(35);

    // After this long any correction is within reach of a ramp.
    private static readonly TimeSpan LongestMemory = TimeSpan.FromMinutes(5);

    private readonly CorrectionFiles _files;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly CorrectionRecord.Writer _writer = new();
    private readonly List<AppliedCorrection> _scratch = [];
    private readonly AutoResetEvent _wake = new(initialState: false);
    private readonly Lock _saving = new();
    private readonly Lock _adding = new();
    private readonly Dictionary<string, Resumption> _restored = [];
    private Resumption? _restoredForAll;
    private volatile StationMemory[] _stations = [];
    private volatile bool _mustOpen = true;
    private volatile bool _isClosed;
    private Thread? _thread;
    private int _isDue;
    private long _number;
    private bool _hasFailed;

    public CorrectionKeeper(string directory, TimeProvider time, ILogger logger)
    {
        _files = new CorrectionFiles(directory);
        _time = time;
        _logger = logger;
        Load();
    }

    /// <summary>The same for a mount throughout the run.</summary>
    /// <param name="earlier">What a release without these files has left.</param>
    /// <param name="hasMap">Without one, a station of which nothing is remembered is taken to have been uncorrected.</param>
    public StationMemory Of(string mount, bool hasMap, AppliedCorrection[]? earlier)
    {
        lock (_adding)
        {
            if (Array.Find(_stations, station => station.Mount == mount) is { } known)
            {
                return known;
            }

            Resumption? last = _restored.GetValueOrDefault(mount) ?? (hasMap ? _restoredForAll : null);
            if (last is null && earlier is not null)
            {
                last = new Resumption(earlier, Recall.Exact);
            }

            StationMemory memory = new(mount, last, Wake) { OfTrialMount = trial => Of(trial, hasMap: true, earlier: null) };
            _stations = [.. _stations, memory];
            _mustOpen = true;
            return memory;
        }
    }

    /// <summary>Every half minute, and when maps change. It opens the files anew, even after a failure, and saves.</summary>
    public void Renew()
    {
        _mustOpen = true;
        if (Array.Exists(_stations, station => station.IsLive))
        {
            Wake();
        }
    }

    /// <summary>Saves now, on the caller's thread.</summary>
    public void Save() => Save(isLast: false);

    /// <summary>After the stations have ended.</summary>
    public void Dispose()
    {
        Save(isLast: true);
        _wake.Set();
    }

    private void Load()
    {
        byte[][] files = _files.ReadAll();
        if (Array.Exists(files, file => CorrectionRecord.IsNewer(file)))
        {
            _isClosed = true;
            LogNewer(_files.Name);
            return;
        }

        TimeSpan now = _time.GetElapsedTime(0);
        if (files.Select(CorrectionRecord.Read).OfType<CorrectionRecord>().MaxBy(record => record.Number) is { } latest)
        {
            _number = latest.Number;
            foreach ((string mount, Resumption last) in latest.Stations)
            {
                // An uptime beyond the present one is from before the host started. Any other is at least as long ago as it seems.
                TimeSpan unnoted = last.Recall == Recall.Exact ? TimeSpan.Zero : LongestUnnoted;
                TimeSpan sentAt = last.Uptime > now ? TimeSpan.Zero : new(Math.Min(now.Ticks, (last.Uptime + unnoted).Ticks));
                if (now - sentAt < LongestMemory)
                {
                    _restored[mount] = last with { Uptime = sentAt };
                }
            }
        }
        else if (files.Length > 0)
        {
            _restoredForAll = new Resumption([], Recall.Lost, now);
            LogLost(_files.Name);
        }
    }

    private void Wake()
    {
        if (Interlocked.Exchange(ref _isDue, 1) == 1)
        {
            return;
        }

        if (_thread is null)
        {
            _thread = new Thread(Work) { IsBackground = true, Name = "corrections" };
            _thread.UnsafeStart();
        }

        _wake.Set();
    }

    private void Work()
    {
        while (_wake.WaitOne() && !_isClosed)
        {
            long began = Stopwatch.GetTimestamp();
            bool opens = _mustOpen;
            Volatile.Write(ref _isDue, 0);
            Save(isLast: false);
            TimeSpan rest = opens ? TimeSpan.Zero : RestFactor * Stopwatch.GetElapsedTime(began);
            Thread.Sleep(rest < LongestRest ? rest : LongestRest);
        }
    }

    private void Save(bool isLast)
    {
        lock (_saving)
        {
            if (!_isClosed && (!_hasFailed || _mustOpen || isLast))
            {
                TryWrite(isLast);
            }

            if (isLast)
            {
                _isClosed = true;
                _files.Dispose();
            }
        }
    }

    private void TryWrite(bool isLast)
    {
        if (!Collect(isLast))
        {
            return;
        }

        try
        {
            if (_mustOpen || _hasFailed)
            {
                _mustOpen = false;
                _files.Open(_stations.Length);
            }

            _files.Write(++_number, _writer.End());
            _hasFailed = false;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            _files.Invalidate();
            if (!_hasFailed)
            {
                LogNotSaved(_files.Name, e.Message);
            }

            _hasFailed = true;
        }
    }

    /// <returns>Whether there is anything to remember.</returns>
    private bool Collect(bool isLast)
    {
        bool hasAny = false;
        _writer.Begin(_number + 1);
        foreach (StationMemory station in _stations)
        {
            _scratch.Clear();
            if (station.CopyTo(_scratch) is var (recall, uptime, mapKey))
            {
                // While the service runs, another epoch may leave at any moment.
                bool isRunning = station.IsLive && !isLast;
                recall = isRunning && recall == Recall.Exact ? Recall.Recent : recall;
                _writer.Add(station.Mount, recall, isRunning ? _time.GetElapsedTime(0) : uptime, mapKey, _scratch);
                hasAny = true;
            }
        }

        return hasAny;
    }

    [LoggerMessage(LogLevel.Warning, "{Path} is from a newer rtmultipath, and is left as it is. A restart may step the phases.")]
    private partial void LogNewer(string path);

    [LoggerMessage(
        LogLevel.Warning,
        "{Path} is damaged, or could not be written, so the last corrections are unknown. "
        + "Stations with a map mark their phases invalid for up to two minutes, so that none steps.")]
    private partial void LogLost(string path);

    [LoggerMessage(
        LogLevel.Warning,
        "{Path} cannot be written: {Reason} Streams are not affected, but a restart may hold back phases for up to two minutes.")]
    private partial void LogNotSaved(string path, string reason);
}
