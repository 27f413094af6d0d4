namespace RealtimeMultipath.Calibration.Reports;

internal sealed record CalibrationResult(
    string Method,
    Survey Survey,
    IReadOnlyList<StationOutcome> Outcomes,
    OrbitRepeats? Orbits,
    IReadOnlyList<string> Warnings);
