using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>
/// Hears each intact message that passes the corrector, in order. Where <see cref="Corrector.Prepare"/> is used, only
/// <see cref="OnRelease"/> is sure to be called at once, and the others may wait for the corrector's next call.
/// </summary>
public interface IStreamListener
{
    /// <summary>As it will leave, and always before it does.</summary>
    /// <param name="time">Of the latest observation; null before the first.</param>
    void OnRelease(in Message message, GpsTime? time)
    {
    }

    /// <summary>Before its phases are corrected. RTCM 2's pseudoranges, which have a message of their own, come here too.</summary>
    /// <param name="isDated">If not, the time may be wrong by weeks.</param>
    void OnRawObservation(in Message message, GpsTime time, bool isDated);

    /// <summary>As it leaves.</summary>
    /// <param name="phases">Null unless the message holds phases.</param>
    /// <param name="time">Of the latest observation; null before the first.</param>
    void OnMessage(in Message message, PhaseIndex? phases, GpsTime? time);
}
