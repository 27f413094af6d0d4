using System.Threading.Channels;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Service.Storage.Corrections;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>One station: source → bounded channel → corrector → mounts. It shares nothing with others but the orbits.</summary>
internal sealed partial class StationPipeline : IStreamSink
{
    // When full, the source waits, and TCP passes that on. Nothing is dropped.
    private const int QueueLength = 64;

    // This is several epochs of the slowest stream, and longer than a source takes to reconnect.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(2);

    // Within this time any correction could have ramped down to none, so after so long a gap a raw phase is no jump.
    private static readonly TimeSpan LongestFade = TimeSpan.FromSeconds(64);

    // Only data that comes while the station is busy is queued. All else is processed on the source's thread, because handing
    // it to another thread would cost more than correcting it.
    private readonly Channel<Arrival> _queue = Channel.CreateBounded<Arrival>(
        new BoundedChannelOptions(QueueLength) { SingleReader = true, AllowSynchronousContinuations = true });

    private readonly string _name;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly StationReporter _reporter;
    private readonly Lock _configuring = new();
    private readonly Lock _processing = new();
    private Corrector _corrector;
    private volatile CleanBranch? _clean;
    private int _queued;
    private Release? _unreported;
    private volatile bool _isBehind;
    private bool _faulted;
    private long _observedAt;
    private long _sentAt;
    private bool _hasBeenMapped;

    public StationPipeline(string name, Corrector corrector, TimeProvider time, ILogger logger)
    {
        _name = name;
        _corrector = corrector;
        _time = time;
        _logger = logger;
        _reporter = new StationReporter(name, logger);
        corrector.Listener = Output;
        corrector.OnFault = Report;
    }

    public Distributor Output { get; } = new();

    /// <summary>Null if the station has no clean mount. May be replaced from any thread, and applies from the next block.</summary>
    public CleanBranch? Clean
    {
        get => _clean;
        set
        {
            lock (_configuring)
            {
                _clean = value;
                value?.SetConnected(Output.IsOnline);
            }
        }
    }

    /// <summary>All mounts, with the station's own first. For any thread.</summary>
    public MountFeed[] Feeds => [.. Output.Feeds, .. _clean?.Output.Feeds ?? []];

    /// <inheritdoc cref="StationReporter.IsServed"/>
    public bool IsServed { get => _reporter.IsServed; set => _reporter.IsServed = value; }

    /// <summary>From a frame's last byte in to its hand-over to the last socket.</summary>
    public Timings Latency { get; } = new(TimeSpan.FromMicroseconds(1));

    /// <summary>The same latencies, all since the start.</summary>
    public LatencyBuckets LatencyBuckets { get; } = new();

    /// <summary>Null unless a benchmark wants to know when each block passed each stage. Set before the source connects.</summary>
    public StageLog? Stages { get; set; }

    /// <summary>From an epoch's time to its last byte in, by this machine's clock.</summary>
    public Timings Age { get; } = new(TimeSpan.FromMilliseconds(1));

    /// <summary>Safe to read on any thread.</summary>
    public StationInfo Reported => _reporter.Reported;

    /// <summary>Other threads may read its counts and its sky.</summary>
    public Corrector Corrector => _corrector;

    /// <summary>Hears of each epoch, for a restart.</summary>
    public StationMemory? Memory { get; set; }

    /// <summary>Where another corrector of this stream would go on from.</summary>
    public Resumption Resumption
    {
        get
        {
            List<AppliedCorrection> corrections = [];
            Recall recall = _corrector.SaveCorrectionsTo(corrections);
            return new Resumption(corrections, recall, _time.GetElapsedTime(0));
        }
    }

    /// <summary>Whether phases are being corrected, or else why not; null if none has come for minutes. For any thread.</summary>
    public Outcome? State => _time.GetElapsedTime(Volatile.Read(ref _observedAt)) < LongestSilence ? _reporter.State : null;

    /// <inheritdoc cref="StationReporter.RecentCount"/>
    public long RecentCount(Outcome outcome) => _reporter.RecentCount(_corrector, outcome);

    /// <summary>For any thread. Flowing signals ramp over.</summary>
    public void Reconfigure(MultipathMap? map, CorrectorOptions options)
    {
        lock (_configuring)
        {
            _corrector.Map = map;
            _corrector.Options = options;
            _clean?.Reconfigure(map, options);
        }
    }

    public ValueTask ConnectedAsync()
    {
        SetOnline(true);
        Remember();
        return default;
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        long arrivedAt = _time.GetTimestamp();
        if (!TryEnter())
        {
            return Enqueue(new Arrival(data.ToArray(), arrivedAt));
        }

        ProcessAndExit(data.Span, arrivedAt, isEnd: false);
        return default;
    }

    /// <summary>Brings counts, state and copies up to what has been sent, and prepares the next epoch. For any thread.</summary>
    public void Idle()
    {
        // A lookup may wait for a disk that hangs, and the alarm about that must not.
        if (!_isBehind || !_processing.TryEnter(TimeSpan.FromSeconds(2)))
        {
            return;
        }

        try
        {
            _corrector.Prepare();
            Remember();
            _clean?.Prepare();
            Account();
        }
        catch (Exception e)
        {
            Report(e);
        }
        finally
        {
            _isBehind = false;
            _processing.Exit();
        }
    }

    public ValueTask DisconnectedAsync()
    {
        SetOnline(false);
        return Enqueue(default);
    }

    /// <summary>Lets <see cref="RunAsync"/> return once the queue is empty.</summary>
    public void Complete() => _queue.Writer.TryComplete();

    public async Task RunAsync()
    {
        await foreach (Arrival arrival in _queue.Reader.ReadAllAsync())
        {
            _processing.Enter();
            Interlocked.Decrement(ref _queued);
            ProcessAndExit(arrival.Data, arrival.ArrivedAt, isEnd: arrival.Data is null);
            Idle();
        }

        lock (_processing)
        {
            Idle();
            _reporter.Summarise(_corrector);
        }
    }

    private void SetOnline(bool isOnline)
    {
        lock (_configuring)
        {
            Output.SetOnline(isOnline);
            _clean?.SetConnected(isOnline);
        }
    }

    // A station that has never had a map has nothing to remember, unless it inherits corrections that are fading out.
    private void Remember()
    {
        _hasBeenMapped |= _corrector.Map is not null || _corrector.Options.IsMapLoading || Memory?.IsRestored == true;
        if (_hasBeenMapped)
        {
            Memory?.Note(_corrector, _time.GetElapsedTime(0));
        }
    }

    private bool TryEnter() => Volatile.Read(ref _queued) == 0 && _processing.TryEnter();

    private ValueTask Enqueue(Arrival arrival)
    {
        Interlocked.Increment(ref _queued);
        return _queue.Writer.WriteAsync(arrival);
    }

    private void ProcessAndExit(ReadOnlySpan<byte> data, long arrivedAt, bool isEnd)
    {
        try
        {
            Process(data, arrivedAt, isEnd);
        }
        catch (Exception e)
        {
            // Thrown, it would end the source's connection, or stall the queue for good.
            Report(e);
        }
        finally
        {
            _processing.Exit();
        }
    }

    private void Process(ReadOnlySpan<byte> data, long arrivedAt, bool isEnd)
    {
        Account();
        _isBehind = true;
        GpsTime now = GpsTime.FromUtc(_time.GetUtcNow());
        ClockReading clock = new(now, _time.GetElapsedTime(0, arrivedAt));
        long place = _corrector.Stream.Bytes - _corrector.Stream.Unreleased.Length;
        bool broken = isEnd;
        Rewritten ready;
        Output.Begin(now);
        try
        {
            ready = isEnd ? _corrector.Flush() : _corrector.Push(data, clock);
            if (Output.HasObservations)
            {
                _sentAt = arrivedAt;
            }
        }
        catch (Exception e)
        {
            ReadOnlySpan<byte> raw = _corrector.Stream.Unreleased;
            bool maySendRaw = Restart(e, arrivedAt);
            ready = new Rewritten(raw, maySendRaw ? raw : []);
            broken = true;
        }

        if (broken)
        {
            Output.Break();
        }

        _reporter.NoteStation(_corrector);
        long correctedAt = Stages is null ? arrivedAt : _time.GetTimestamp();
        Output.Publish(ready, place, _corrector.Reported.Position);
        long? sentAt = ready.Edited.IsEmpty || broken ? null : _time.GetTimestamp();
        _unreported = new Release(now, arrivedAt, correctedAt, sentAt);

        // Last, so that the other mounts do not wait for it.
        _clean?.Process(data, clock, isEnd, _corrector.Reported.Position);
    }

    // Records the last block's latency, age and counts. That is put off to an idle moment, so that the next station need not wait.
    private void Account()
    {
        if (_unreported is not (GpsTime now, long arrivedAt, long correctedAt, var sentAt))
        {
            return;
        }

        _unreported = null;
        if (sentAt is not null)
        {
            TimeSpan latency = _time.GetElapsedTime(arrivedAt, sentAt.Value);
            Latency.Record(latency, now);
            LatencyBuckets.Record(latency);
            Stages?.Add(new BlockTimes(_corrector.Stream.Bytes, arrivedAt, correctedAt, sentAt.Value));
        }

        // A replayed recording has no age worth telling.
        if (Output.CompletedEpoch is { } epoch && now.DistanceTo(epoch) < TimeTag.Hour)
        {
            Age.Record(now - epoch, now);
        }

        if (Output.HasObservations)
        {
            _observedAt = arrivedAt;
        }

        _reporter.Observe(_corrector, now);
    }

    /// <summary>The framing itself has failed, and a fresh corrector takes over.</summary>
    /// <returns>Whether the bytes in hand can go out as they came. That would be a step while corrections are flowing.</returns>
    private bool Restart(Exception fault, long now)
    {
        Resumption last = Resumption;
        bool couldHaveFaded = _time.GetElapsedTime(_sentAt, now) > LongestFade;
        bool maySendRaw = couldHaveFaded || last.Corrections.All(signal => signal.Millimetres == 0);
        if (maySendRaw)
        {
            last = last with { Corrections = [.. last.Corrections.Select(signal => signal with { Millimetres = 0 })] };
        }

        lock (_configuring)
        {
            _corrector = _corrector.Restart();
            _corrector.Resume(last);
        }

        Report(fault);
        return maySendRaw;
    }

    private void Report(Exception fault)
    {
        LogFault(_faulted ? LogLevel.Debug : LogLevel.Error, _name, fault);
        _faulted = true;
    }

    [LoggerMessage("{Mount}: the corrector failed and was restarted; the stream goes on. Please report this.")]
    private partial void LogFault(LogLevel level, string mount, Exception exception);

    /// <param name="SentAt">Null if nothing left.</param>
    private readonly record struct Release(GpsTime Now, long ArrivedAt, long CorrectedAt, long? SentAt);

    /// <param name="Data">Null marks the end of a connection.</param>
    private readonly record struct Arrival(byte[]? Data, long ArrivedAt);
}
