using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// How near two times must be for the purposes of dating. A time tag says only where in a week, a day or an hour an observation lies.
/// It is set against an estimate of the present by taking the instant with that tag which is nearest to the estimate.
/// </summary>
internal static class Nearness
{
    /// <summary>How far a live stream's tags may be from an estimate of the present. It allows for delays and a drifting clock.</summary>
    public static readonly TimeSpan LiveTolerance = TimeSpan.FromMinutes(5);

    /// <summary>Whether a tag is where a live stream's would be, if that estimate of the present is right.</summary>
    public static bool Follows(TimeTag tag, GpsTime present) => tag.Near(present).DistanceTo(present) < LiveTolerance;

    /// <summary>Whether a time is within ten minutes of the present. Real streams carry single tags that are days off.</summary>
    public static bool IsNear(GpsTime time, GpsTime present) => time.DistanceTo(present).Ticks < 10 * TimeSpan.TicksPerMinute;

    /// <summary>Whether a time is so far from the expected present that it may belong to another recording.</summary>
    public static bool IsJump(GpsTime time, GpsTime present) => time.DistanceTo(present) > TimeTag.Hour;
}
