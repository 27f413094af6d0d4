using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Wire;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>What the first seconds of a stream show: where it comes from, its carriers, and whether it brings orbits.</summary>
internal sealed class StreamSample : IStreamSink, IMessageHandler
{
    /// <summary>Some stations tell their position once a minute.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(65);

    // Of the stream's own time. Many receivers send no ephemerides, so the wait for them is short.
    private static readonly TimeSpan MaxOrbitWait = TimeSpan.FromSeconds(15);

    private readonly RtcmRewriter _framer;
    private readonly StationReader _station = new();
    private readonly PhaseIndex _phases = new();
    private readonly EphemerisReader _ephemerides = new();
    private readonly HashSet<(GnssSystem System, Band Band)> _signals = [];
    private readonly HashSet<GnssSystem> _orbits = [];
    private readonly TaskCompletionSource _enough = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Func<StreamSample, bool> _isEnough;
    private readonly GpsTime _start;
    private (GnssSystem System, GpsTime First, GpsTime Last)? _epochs;

    private StreamSample(Func<StreamSample, bool> isEnough, GpsTime start) =>
        (_framer, _isEnough, _start) = (new RtcmRewriter(this), isEnough, start);

    public StationInfo Station => _station.Info;

    public RtcmFormat Format => _framer.Format;

    /// <summary>Between epochs; null until two have come.</summary>
    public TimeSpan? Interval { get; private set; }

    /// <summary>Those that calibration can use.</summary>
    public IEnumerable<GnssSystem> Systems =>
        _signals.Select(signal => signal.System).Distinct().Where(system => Bands.PairOf(system) is not null).Order();

    public IReadOnlySet<GnssSystem> Orbits => _orbits;

    /// <summary>Why no RTCM came; null if some did.</summary>
    public string? Failure { get; private set; }

    /// <summary>Of a station: its position, an epoch in whole, and its ephemerides if they come soon.</summary>
    public bool IsWhole => Station.Position is not null && HasEpochs;

    /// <inheritdoc cref="IsWhole"/>
    public bool HasEpochs => Interval is not null && (_orbits.IsSupersetOf(Systems) || _epochs?.Last - _epochs?.First >= MaxOrbitWait);

    /// <summary>Takes one connection, and hangs up as soon as it has heard enough.</summary>
    public static async Task<StreamSample> TakeAsync(ClientOptions source, Func<StreamSample, bool> isEnough, TimeProvider time)
    {
        StreamSample sample = new(isEnough, GpsTime.FromUtc(time.GetUtcNow()));
        using CancellationTokenSource stop = new(MaxWait, time);
        Task receiving = new NtripClient(source with { NoDataTimeout = MaxWait }, time).ReceiveAsync(sample, stop.Token);
        await Task.WhenAny(receiving, sample._enough.Task);
        await stop.CancelAsync();
        string? failure = null;
        try
        {
            await receiving;
        }
        catch (Exception e) when (e is NtripException or OperationCanceledException)
        {
            failure = (e as NtripException)?.Message;
        }

        sample.Failure = sample._framer.Frames > 0 ? null
            : sample._framer.Bytes > 0 ? "it sends data, but no RTCM"
            : failure ?? "it sends nothing";
        return sample;
    }

    /// <summary>Whether both have the same two carriers of a system, far enough apart to take out the ionosphere.</summary>
    public bool SharesPairWith(StreamSample other) => _signals.Intersect(other._signals)
        .GroupBy(signal => signal.System, signal => signal.Band is Band.L1 or Band.G1 or Band.B1I)
        .Any(areUpper => areUpper.Distinct().Count() == 2);

    ValueTask IStreamSink.WriteAsync(ReadOnlyMemory<byte> data)
    {
        _framer.Push(data.Span);
        _ = _isEnough(this) && _enough.TrySetResult();
        return default;
    }

    bool IMessageHandler.Handle(in Message message)
    {
        if (_phases.Read(message) == IndexResult.Indexed)
        {
            NoteEpoch(_phases.Tag);
            foreach (PhaseSlot slot in _phases.Slots)
            {
                _ = slot.Band is { } band && _signals.Add((_phases.Tag.System, band));
            }
        }
        else if (EphemerisReader.IsEphemeris(message.KnownType) && _ephemerides.TryRead(message))
        {
            _orbits.Add(_ephemerides.Satellite.System);
        }
        else
        {
            _station.Read(message);
        }

        return false;
    }

    // One system's tags, since real streams get those of others wrong by seconds.
    private void NoteEpoch(TimeTag tag)
    {
        (GnssSystem system, GpsTime first, GpsTime last) = _epochs ??= (tag.System, tag.Near(_start), tag.Near(_start));
        if (tag.System == system && tag.Near(last) is var time && time > last)
        {
            (_epochs, Interval) = ((system, first, time), Interval < time - last ? Interval : time - last);
        }
    }
}
