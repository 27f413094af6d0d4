using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction;

/// <summary>Gives the observations of a recorded stream, dated exactly as the corrector would date them.</summary>
public sealed class RecordingDecoder : IMessageObserver
{
    private readonly SignalDecoder _signals = new();
    private readonly PhaseIndex _ranges = new();
    private readonly Action<GpsTime, DecodedSignal> _onSignal;
    private readonly Corrector _corrector;
    private readonly GpsTime _clock;
    private GpsTime? _latest;

    /// <param name="orbits">Receives the stream's ephemerides.</param>
    public RecordingDecoder(OrbitStore orbits, StartDate? date, GpsTime clock, Action<GpsTime, DecodedSignal> onSignal)
    {
        (_onSignal, _clock) = (onSignal, clock);
        _corrector = new Corrector(orbits, null, new CorrectorOptions { Date = date, IsRecording = true }, this);
    }

    public StationInfo Station => _corrector.Reported;

    /// <summary>Until this is true, the times handed out may be wrong by weeks.</summary>
    public bool IsDated => _corrector.DateSource > DateSource.Clock;

    public RtcmRewriter Stream => _corrector.Stream;

    /// <param name="block">Empty at the end of the recording.</param>
    public void Push(ReadOnlySpan<byte> block) => _ = block.IsEmpty ? _corrector.Flush() : _corrector.Push(block, _clock);

    void IMessageObserver.OnMessage(in Message message)
    {
        if (_latest is { } latest && _ranges.ReadType19(message))
        {
            Emit(message, _ranges, _ranges.Tag.Near(latest));
        }
    }

    void IMessageObserver.OnObservation(in Message message, PhaseIndex index, GpsTime time, StreamOrbits orbits)
    {
        _latest = time;
        Emit(message, index, time);
    }

    private void Emit(in Message message, PhaseIndex index, GpsTime time)
    {
        foreach (DecodedSignal signal in _signals.Decode(message, index))
        {
            _onSignal(time, signal);
        }
    }
}
