namespace RealtimeMultipath.Rtcm.Framing;

public enum RtcmFormat
{
    Unknown,
    Rtcm2,
    Rtcm3,
}

public static class RtcmFormats
{
    /// <summary>As people and sourcetables write it.</summary>
    public static string Name(this RtcmFormat format) => format == RtcmFormat.Rtcm2 ? "RTCM 2" : "RTCM 3";
}
