namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// BeiDou time is 14 s behind GPS time. Early receivers tagged their BeiDou observations in GPS time all the same, which would move
/// its satellites by 0.1°. Such a tag lands exactly 14 s after the GPS message of its epoch.
/// </summary>
internal struct BeiDouTags
{
    /// <summary>A tag has landed on its GPS epoch, so this receiver tags rightly. Its tags are never mended after that.</summary>
    public bool AreInOwnTime { get; private set; }

    /// <param name="time">What the tag means if it is in BeiDou time.</param>
    /// <param name="lastGps">The time of the last GPS message.</param>
    public GpsTime Mend(GpsTime time, GpsTime lastGps)
    {
        AreInOwnTime |= time.DistanceTo(lastGps) < GpsTime.BeiDouLag / 2;
        bool isInGpsTime = !AreInOwnTime && time - lastGps == GpsTime.BeiDouLag;
        return isInGpsTime ? lastGps : time;
    }
}
