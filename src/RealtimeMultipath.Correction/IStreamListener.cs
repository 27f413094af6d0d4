using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>Hears each intact message as it will leave the corrector.</summary>
public interface IStreamListener
{
    /// <param name="phases">Null unless the message holds phases.</param>
    /// <param name="time">Of the latest observation; null before the first.</param>
    void OnMessage(in Message message, PhaseIndex? phases, GpsTime? time);
}
