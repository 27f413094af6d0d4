namespace RealtimeMultipath.Correction;

/// <summary>What was last subtracted from a signal, so that whoever takes over its stream can go on without a step.</summary>
/// <param name="TagMilliseconds">The observation's time tag within its day, or in RTCM 2 its hour.</param>
public readonly record struct AppliedCorrection(Satellite Satellite, Band Band, int TagMilliseconds, float Millimetres)
{
    /// <summary>How far apart the epochs of the satellite's system are; 0 if that is unknown. Only a run after a kill needs it.</summary>
    internal int IntervalMilliseconds { get; init; }
}
