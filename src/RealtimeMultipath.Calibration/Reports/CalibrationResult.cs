using RealtimeMultipath.Calibration.Ranking;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>What detect has found.</summary>
internal sealed record DetectionResult(Survey Survey, NetworkRanking Ranking, NextCommand Next, IReadOnlyList<string> Warnings);

/// <summary>What calibrate has found and made.</summary>
internal sealed record CalibrationResult(
    string Method,
    Survey Survey,
    IReadOnlyList<StationOutcome> Outcomes,
    OrbitRepeats? Orbits,
    IReadOnlyList<string> Warnings)
{
    public required NetworkRanking Ranking { get; init; }

    public required NextCommand Next { get; init; }

    /// <summary>The service has made the maps. It keeps them elsewhere, and goes on with them by itself.</summary>
    public bool IsUnattended { get; init; }

    /// <summary>The stations whose coordinates the user has given.</summary>
    public IReadOnlySet<string> GivenCoordinates { get; init; } = new HashSet<string>();

    /// <inheritdoc cref="PositionCheck.Of"/>
    public PositionCheck? PositionOf(StationSurvey station) => PositionCheck.Of(station, Survey, GivenCoordinates);
}
