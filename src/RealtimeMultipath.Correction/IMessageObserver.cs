using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>Looks over the corrector's shoulder.</summary>
internal interface IMessageObserver
{
    void OnMessage(in Message message);

    void OnObservation(in Message message, PhaseIndex index, GpsTime time, StreamOrbits orbits);
}
