namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>A time as a message gives it: within a week, a day or an hour, and on its own system's scale.</summary>
public readonly record struct TimeTag(GnssSystem System, TimeSpan Offset, TimeSpan Period)
{
    public static readonly TimeSpan Day = TimeSpan.FromDays(1);
    public static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    /// <summary>The tag that RTCM 3 gives an instant.</summary>
    public static TimeTag Of(GnssSystem system, GpsTime time) => system == GnssSystem.Glonass
        ? new TimeTag(system, (time - time.LeapOffset + GpsTime.GlonassLead).Calendar.TimeOfDay, Day)
        : new TimeTag(system, (system == GnssSystem.BeiDou ? time - GpsTime.BeiDouLag : time).TimeOfWeek, GpsTime.WeekLength);

    /// <summary>The instant with this tag that is nearest to <paramref name="reference"/>.</summary>
    public GpsTime Near(GpsTime reference) => System switch
    {
        GnssSystem.Glonass => reference.NearestUtc(Offset - GpsTime.GlonassLead, Period),
        GnssSystem.BeiDou => reference.Nearest(Offset + GpsTime.BeiDouLag, Period),
        _ => reference.Nearest(Offset, Period),
    };
}
