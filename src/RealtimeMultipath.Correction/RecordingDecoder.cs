using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction;

/// <summary>Gives the observations of a recorded stream, dated exactly as the corrector would date them.</summary>
public sealed class RecordingDecoder : IStreamListener
{
    private readonly SignalDecoder _signals = new();
    private readonly PhaseIndex _index = new();
    private readonly Action<GpsTime, DecodedSignal> _onSignal;
    private readonly StreamDecoder _decoder;
    private readonly GpsTime _clock;

    /// <param name="orbits">Receives the stream's ephemerides.</param>
    public RecordingDecoder(OrbitStore orbits, StartDate? date, GpsTime clock, Action<GpsTime, DecodedSignal> onSignal)
    {
        _onSignal = onSignal;
        _clock = clock;
        _decoder = new StreamDecoder(orbits, new CorrectorOptions { Date = date, IsRecording = true }) { Listener = this };
        Stream = new RtcmRewriter(_decoder);
    }

    public StationInfo Station => _decoder.Reported;

    /// <summary>Until this is true, the times handed out may be wrong by weeks.</summary>
    public bool IsDated => _decoder.DateSource > DateSource.Clock;

    /// <inheritdoc cref="Corrector.RefusedOrbits"/>
    public IReadOnlyList<RefusedOrbit> RefusedOrbits => _decoder.RefusedOrbits;

    public RtcmRewriter Stream { get; }

    /// <param name="block">Empty at the end of the recording.</param>
    public void Push(ReadOnlySpan<byte> block)
    {
        if (block.IsEmpty)
        {
            Stream.Flush();
        }
        else
        {
            _decoder.SetClock(_clock);
            Stream.Push(block);
        }
    }

    void IStreamListener.OnRawObservation(in Message message, GpsTime time, bool isDated)
    {
        _index.ReadSignals(message);
        foreach (DecodedSignal signal in _signals.Decode(message, _index))
        {
            _onSignal(time, signal);
        }
    }

    void IStreamListener.OnMessage(in Message message, PhaseIndex? phases, GpsTime? time)
    {
    }
}
