namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>The fields of RTCM 3 observation messages. <see cref="ObservationFormat"/> says which of them a type has, and where.</summary>
internal enum DataField : byte
{
    // Once in a message.
    Type,
    Station,
    Weekday,
    Milliseconds,
    MoreFollows,
    SatelliteCount,
    IssueOfData,
    Reserved,
    ClockSteering,
    ExternalClock,
    DivergenceFree,
    SmoothingInterval,

    // Once for each satellite. Its code and phase fields all count from its whole range plus its rough range.
    SatelliteId,
    Channel,
    WholeRange,
    RoughRange,
    RoughRate,

    // Once for each signal. SignalId is the place in an MSM's signal mask, or a legacy message's code indicator.
    SignalId,
    Code,
    Phase,
    Lock,
    HalfCycle,
    Strength,
    Rate,
}
