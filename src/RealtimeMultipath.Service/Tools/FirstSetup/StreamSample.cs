using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>What the first seconds of a stream show: where it comes from, its carriers, and whether it brings orbits.</summary>
internal sealed class StreamSample : IMessageHandler
{
    private const int Rtcm2Phases = 18;

    // Of the stream's own time. Many receivers send neither ephemerides nor their antenna's name, so the wait for those must end.
    // RTKBase may send its ephemerides in one burst every 30 s, by a timer that is not in step with the epochs.
    private static readonly TimeSpan BurstPeriod = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(35);

    private readonly LiveTranscoder _transcoder = new(new LogOptions());
    private readonly RtcmRewriter _framer;
    private readonly StationReader _station = new();
    private readonly PhaseIndex _phases = new();
    private readonly EphemerisReader _ephemerides = new();
    private readonly HashSet<(GnssSystem System, Band Band)> _signals = [];
    private readonly HashSet<GnssSystem> _orbits = [];
    private readonly GpsTime _start;
    private (GnssSystem System, GpsTime First, GpsTime Last)? _epochs;
    private bool _hasUnreadablePhases;

    public StreamSample(GpsTime start)
    {
        _framer = new RtcmRewriter(this);
        _start = start;
    }

    public StationInfo Station => _station.Info;

    public RtcmFormat Format => _framer.Format;

    /// <summary>Null unless its observations are in the receiver's own format.</summary>
    public LogFormat? ConvertedFrom => _transcoder.IsConverting ? _transcoder.Log?.Format : null;

    /// <summary>The receiver's own solution, if that is all that a converted stream knows of its position.</summary>
    public Ecef? SolvedPosition => _transcoder is { IsConverting: true, Log: { SendsPosition: false } log } ? log.Position?.Ecef : null;

    public bool HasFrames => _framer.Frames > 0;

    public bool HasBytes => _framer.Bytes > 0;

    /// <summary>Between epochs; null until two have come.</summary>
    public TimeSpan? Interval { get; private set; }

    /// <summary>Those that calibration can use.</summary>
    public IEnumerable<GnssSystem> Systems =>
        _signals.Select(signal => signal.System).Distinct().Where(system => Bands.PairOf(system) is not null).Order();

    /// <summary>It has phases only in messages that calibration cannot read, such as MSM3.</summary>
    public bool LacksWholeRanges => _hasUnreadablePhases && !Systems.Any();

    public IReadOnlySet<GnssSystem> Orbits => _orbits;

    /// <summary>Of a station: its position, an epoch in whole, and its ephemerides and its antenna if they come soon.</summary>
    public bool IsWhole => (Station.Position ?? SolvedPosition) is not null && HasEpochs;

    /// <inheritdoc cref="IsWhole"/>
    public bool HasEpochs => Interval is not null && (HasWaitedEnough || (_orbits.IsSupersetOf(Systems) && Station.Antenna is not null));

    private bool HasWaitedEnough => _epochs is var (_, first, last) && last - first >= BurstPeriod && last - first + Interval > LongestWait;

    public void Push(ReadOnlySpan<byte> data) => _framer.Push(_transcoder.Push(data.ToArray()).Span);

    /// <summary>Nothing more will come.</summary>
    public void Finish() => _framer.Push(_transcoder.Flush().Span);

    /// <summary>Whether both have the same two carriers of a system, far enough apart to take out the ionosphere.</summary>
    public bool SharesPairWith(StreamSample other) => _signals.Intersect(other._signals)
        .GroupBy(signal => signal.System, signal => signal.Band is Band.L1 or Band.G1 or Band.B1I)
        .Any(areUpper => areUpper.Distinct().Count() == 2);

    bool IMessageHandler.Handle(in Message message)
    {
        if (_phases.Read(message) == IndexResult.Indexed)
        {
            NoteEpoch(_phases.Tag);
            NoteSignals(message);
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

    private void NoteSignals(in Message message)
    {
        if (!_phases.HasWholeRanges && message.KnownType != Rtcm2Phases)
        {
            _hasUnreadablePhases = true;
            return;
        }

        foreach (PhaseSlot slot in _phases.Slots)
        {
            if (slot.Band is { } band && _phases.IsMeasured(message.Body, slot))
            {
                _signals.Add((_phases.Tag.System, band));
            }
        }
    }

    // One system's tags, since real streams get those of others wrong by seconds.
    private void NoteEpoch(TimeTag tag)
    {
        _epochs ??= (tag.System, tag.Near(_start), tag.Near(_start));
        (GnssSystem system, GpsTime first, GpsTime last) = _epochs.Value;
        if (tag.System == system && tag.Near(last) is var time && time > last)
        {
            TimeSpan step = time - last;
            _epochs = (system, first, time);
            Interval = Interval < step ? Interval : step;
        }
    }
}
