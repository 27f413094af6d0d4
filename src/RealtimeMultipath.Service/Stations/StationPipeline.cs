using System.Buffers;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Service.Stations;

/// <summary>One station: source → bounded channel → corrector → mounts. It shares nothing with others but the orbits.</summary>
internal sealed partial class StationPipeline : IStreamSink
{
    // When full, the source waits, and TCP passes that on. Nothing is dropped.
    private const int QueueLength = 64;

    // Continuations run on the writer's thread while the queue is empty: a hand-over costs more than the correction.
    private readonly Channel<Piece> _queue = Channel.CreateBounded<Piece>(
        new BoundedChannelOptions(QueueLength) { SingleReader = true, SingleWriter = true, AllowSynchronousContinuations = true });

    private readonly Func<Corrector> _newCorrector;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly StationReporter _reporter;
    private readonly Mount _corrected;
    private readonly Mount? _raw;
    private Corrector _corrector;
    private bool _faulted;

    public StationPipeline(StationSettings settings, Func<Corrector> newCorrector, TimeProvider time, ILogger logger)
    {
        (Settings, _newCorrector, _time, _logger) = (settings, newCorrector, time, logger);
        _corrector = newCorrector();
        _reporter = new StationReporter(settings.Mount, logger);
        PushSource? push = settings.SourcePassword is { } password ? new PushSource(password, this, settings.NoDataTimeout) : null;
        _corrected = new Mount(settings.Mount, time, push) { Describe = () => _reporter.Entry };
        _raw = settings.RawMount is { } raw
            ? new Mount(raw, time) { Describe = () => _reporter.Entry with { Identifier = $"{settings.Mount} uncorrected" } }
            : null;
        Mounts = _raw is null ? [_corrected] : [_corrected, _raw];
    }

    public StationSettings Settings { get; }

    public Mount[] Mounts { get; }

    /// <summary>Safe to read on any thread.</summary>
    public StationInfo Reported => _reporter.Reported;

    public ValueTask ConnectedAsync()
    {
        Array.ForEach(Mounts, mount => mount.SetOnline(true));
        return default;
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        byte[] copy = ArrayPool<byte>.Shared.Rent(data.Length);
        data.CopyTo(copy);
        return _queue.Writer.WriteAsync(new Piece(copy, data.Length));
    }

    public ValueTask DisconnectedAsync()
    {
        Array.ForEach(Mounts, mount => mount.SetOnline(false));
        return _queue.Writer.WriteAsync(default);
    }

    /// <summary>Lets <see cref="RunAsync"/> return once the queue is empty.</summary>
    public void Complete() => _queue.Writer.TryComplete();

    public async Task RunAsync()
    {
        while (await _queue.Reader.WaitToReadAsync())
        {
            while (_queue.Reader.TryRead(out Piece piece))
            {
                Process(piece);
            }
        }

        _reporter.Summarise(_corrector);
    }

    private void Process(Piece piece)
    {
        GpsTime now = GpsTime.FromUtc(_time.GetUtcNow());
        Rewritten ready;
        try
        {
            ready = piece.Buffer is null ? _corrector.Flush() : _corrector.Push(piece.Buffer.AsSpan(0, piece.Length), now);
        }
        catch (Exception e)
        {
            // A defect of ours must not stall a survey: the bytes go out as they came, and a fresh corrector takes over.
            ready = new Rewritten(_corrector.Stream.Unreleased, _corrector.Stream.Unreleased);
            _corrector = _newCorrector();
            LogFault(_faulted ? LogLevel.Debug : LogLevel.Error, Settings.Mount, e);
            _faulted = true;
        }

        _corrected.Publish(ready.Edited);
        _raw?.Publish(ready.Original);
        _reporter.Observe(_corrector, now);
        if (piece.Buffer is not null)
        {
            ArrayPool<byte>.Shared.Return(piece.Buffer);
        }
    }

    [LoggerMessage("{Mount}: the corrector failed and was restarted; the data was forwarded unchanged. Please report this.")]
    private partial void LogFault(LogLevel level, string mount, Exception exception);

    /// <param name="Buffer">From the shared pool; null marks the end of a connection.</param>
    private readonly record struct Piece(byte[]? Buffer, int Length);
}
