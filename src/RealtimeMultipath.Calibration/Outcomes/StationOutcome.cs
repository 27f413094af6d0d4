using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration;

/// <param name="Remark">What the map rests on, or why there is none.</param>
public sealed record StationOutcome(StationSurvey Station, MultipathMap? Map, string Remark)
{
    private const string NoPattern = "The watchdog can test only this map's phase: to learn the pattern of signal strength, "
        + "add GPS or GLONASS observations of one of its days, at 30 s or faster, to the input.";

    /// <summary>Null for the paper's method, and for a station that was not tried.</summary>
    internal MapEvidence? Evidence { get; init; }

    /// <summary>
    /// What else its user must know, a sentence each: whose multipath the map holds, what a helper has covered, and why a
    /// tracked band has no column.
    /// </summary>
    public IReadOnlyList<string> Notes =>
    [
        .. new[] { Caveat, Station.HelperCoverage?.ToString() }.OfType<string>(),
        .. (Evidence?.MissingBands ?? []).Where(missing => missing.Reason != Remark)
            .GroupBy(missing => missing.Reason, missing => missing.Band)
            .Select(bands => $"No column for {string.Join(", ", bands)}: {bands.Key}."),
        .. new[] { LayerNote }.OfType<string>(),
        .. LacksPattern ? new[] { NoPattern } : [],
    ];

    internal string? Caveat { get; init; }

    /// <summary>What the map holds for a clean mount, and what that rests on.</summary>
    internal string? LayerNote { get; init; }

    internal bool LacksPattern { get; init; }
}
