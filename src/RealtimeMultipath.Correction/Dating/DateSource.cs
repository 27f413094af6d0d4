namespace RealtimeMultipath.Correction.Dating;

/// <summary>What a stream's date rests on.</summary>
public enum DateSource
{
    /// <summary>The clock's date cannot be this stream's, and there is no other.</summary>
    Unknown,

    /// <summary>The clock, although nothing shows that the stream is live.</summary>
    Assumed,

    /// <summary>The clock, which the stream's time tags follow.</summary>
    Clock,

    /// <summary>The one week in which the known orbits fit the observed ranges.</summary>
    Ranges,

    /// <summary>The stream's own ephemerides, or RTCM 2 type 14.</summary>
    Stream,

    /// <summary>The user.</summary>
    Given,
}
