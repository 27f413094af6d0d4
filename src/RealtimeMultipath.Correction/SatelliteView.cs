namespace RealtimeMultipath.Correction;

/// <summary>A satellite that a stream carries.</summary>
/// <param name="Look">Null without its orbit, or the station's position.</param>
/// <param name="CorrectionsMm">What is being subtracted from each band that it is tracked on.</param>
public sealed record SatelliteView(Satellite Satellite, LookAngle? Look, IReadOnlyList<(Band Band, float Millimetres)> CorrectionsMm);
