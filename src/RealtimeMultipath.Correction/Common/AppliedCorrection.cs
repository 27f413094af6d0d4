namespace RealtimeMultipath.Correction;

/// <summary>What was last subtracted from a signal, so that whoever takes over its stream can go on without a step.</summary>
/// <param name="TagMilliseconds">The observation's time tag within its day, or in RTCM 2 its hour.</param>
public readonly record struct AppliedCorrection(Satellite Satellite, Band Band, int TagMilliseconds, float Millimetres);
