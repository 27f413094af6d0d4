using System.Buffers;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Stations;

/// <summary>One station: source → bounded channel → corrector → mounts. It shares nothing with others but the orbits.</summary>
internal sealed partial class StationPipeline : IStreamSink
{
    // When full, the source waits, and TCP passes that on. Nothing is dropped.
    private const int QueueLength = 64;

    // Several epochs of the slowest stream, and longer than a source takes to reconnect.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(2);

    // Continuations run on the writer's thread while the queue is empty: a hand-over costs more than the correction.
    private readonly Channel<Arrival> _queue = Channel.CreateBounded<Arrival>(
        new BoundedChannelOptions(QueueLength) { SingleReader = true, AllowSynchronousContinuations = true });

    private readonly string _name;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly StationReporter _reporter;
    private readonly Lock _steering = new();
    private Corrector _corrector;
    private bool _faulted;
    private long _observedAt;

    public StationPipeline(string name, Corrector corrector, TimeProvider time, ILogger logger)
    {
        (_name, _corrector, _time, _logger) = (name, corrector, time, logger);
        _reporter = new StationReporter(name, logger);
        (corrector.Listener, corrector.OnFault) = (Output, Report);
    }

    public Distributor Output { get; } = new();

    /// <inheritdoc cref="StationReporter.IsServed"/>
    public bool IsServed { get => _reporter.IsServed; set => _reporter.IsServed = value; }

    /// <summary>From a frame's last byte in to its hand-over to the last socket.</summary>
    public Timings Latency { get; } = new(TimeSpan.FromMicroseconds(1));

    /// <summary>From an epoch's time to its last byte in, by this machine's clock.</summary>
    public Timings Age { get; } = new(TimeSpan.FromMilliseconds(1));

    /// <summary>Safe to read on any thread.</summary>
    public StationInfo Reported => _reporter.Reported;

    /// <summary>Other threads may read its counts and its sky.</summary>
    public Corrector Corrector => _corrector;

    /// <summary>Whether phases are being corrected, or else why not; null if none has come for minutes. For any thread.</summary>
    public Outcome? State => _time.GetElapsedTime(Volatile.Read(ref _observedAt)) < LongestSilence ? _reporter.State : null;

    /// <inheritdoc cref="StationReporter.RecentCount"/>
    public long RecentCount(Outcome outcome) => _reporter.RecentCount(_corrector, outcome);

    /// <summary>For any thread. Flowing signals ramp over.</summary>
    public void Steer(MultipathMap? map, CorrectorOptions options)
    {
        lock (_steering)
        {
            (_corrector.Map, _corrector.Options) = (map, options);
        }
    }

    public ValueTask ConnectedAsync()
    {
        Output.SetOnline(true);
        return default;
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        byte[] copy = ArrayPool<byte>.Shared.Rent(data.Length);
        data.CopyTo(copy);
        return _queue.Writer.WriteAsync(new Arrival(copy, data.Length, _time.GetTimestamp()));
    }

    // If the queue is full, there is no idling.
    public void Idle() => _queue.Writer.TryWrite(new Arrival(null, -1, 0));

    public ValueTask DisconnectedAsync()
    {
        Output.SetOnline(false);
        return _queue.Writer.WriteAsync(default);
    }

    /// <summary>Lets <see cref="RunAsync"/> return once the queue is empty.</summary>
    public void Complete() => _queue.Writer.TryComplete();

    public async Task RunAsync()
    {
        while (await _queue.Reader.WaitToReadAsync())
        {
            while (_queue.Reader.TryRead(out Arrival piece))
            {
                try
                {
                    if (piece.Length < 0)
                    {
                        _corrector.Prepare();
                        continue;
                    }

                    Process(piece);
                }
                catch (Exception e)
                {
                    // Were this task to end, the queue would fill and the station stall for good.
                    Report(e);
                }
            }
        }

        _reporter.Summarise(_corrector);
    }

    private void Process(Arrival piece)
    {
        GpsTime now = GpsTime.FromUtc(_time.GetUtcNow());
        long place = _corrector.Stream.Bytes - _corrector.Stream.Unreleased.Length;
        bool broken = piece.Buffer is null;
        Rewritten ready;
        Output.Begin(now);
        try
        {
            ready = piece.Buffer is null ? _corrector.Flush() : _corrector.Push(piece.Buffer.AsSpan(0, piece.Length), now);
        }
        catch (Exception e)
        {
            // The framing itself has failed. The bytes go out as they came, and a fresh corrector ramps in from there.
            ready = new Rewritten(_corrector.Stream.Unreleased, _corrector.Stream.Unreleased);
            lock (_steering)
            {
                IReadOnlyList<AppliedCorrection> flowing = _corrector.SaveCorrections();
                (_corrector = _corrector.Restart()).Resume(flowing.Select(signal => signal with { Millimetres = 0 }));
            }

            Report(e);
            broken = true;
        }

        if (broken)
        {
            Output.Break();
        }

        Output.Publish(ready, place, _corrector.Reported.Position);
        if (!ready.Edited.IsEmpty && !broken)
        {
            Latency.Record(_time.GetElapsedTime(piece.ArrivedAt), now);
        }

        // A replayed recording has no age worth telling.
        if (Output.CompletedEpoch is { } epoch && now.DistanceTo(epoch) < TimeTag.Hour)
        {
            Age.Record(now - epoch, now);
        }

        _reporter.Observe(_corrector, now);
        _observedAt = Output.HasObservations ? piece.ArrivedAt : _observedAt;
        if (piece.Buffer is not null)
        {
            ArrayPool<byte>.Shared.Return(piece.Buffer);
        }
    }

    private void Report(Exception fault)
    {
        LogFault(_faulted ? LogLevel.Debug : LogLevel.Error, _name, fault);
        _faulted = true;
    }

    [LoggerMessage("{Mount}: the corrector failed and was restarted; the stream goes on. Please report this.")]
    private partial void LogFault(LogLevel level, string mount, Exception exception);

    /// <param name="Buffer">From the shared pool; null marks the end of a connection.</param>
    private readonly record struct Arrival(byte[]? Buffer, int Length, long ArrivedAt);
}
