namespace RealtimeMultipath.Correction.Decoding;

/// <summary>What a <see cref="StreamDecoder"/> has found in a message.</summary>
internal enum MessageKind
{
    /// <summary>Nothing that its caller must act on: an ephemeris, a repeated station message, or a type that it does not read.</summary>
    Other,

    /// <summary>Observations with carrier phase. They have been dated, and their orbits chosen.</summary>
    Phases,

    /// <summary>The pseudoranges of RTCM 2, which have a message of their own. The orbits have been checked against them.</summary>
    Ranges,

    /// <summary>Observations whose counts or time tag do not add up.</summary>
    Malformed,

    /// <summary>A station message that has changed <see cref="StreamDecoder.Reported"/>.</summary>
    StationChange,
}
