using RealtimeMultipath.Calibration.Collocation;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Calibration.Ranking;

/// <summary>One line of the ranking.</summary>
internal sealed record RankedStation(string Name, NextStep Step)
{
    /// <summary>1 for the most multipath; null if it was not measured.</summary>
    public int? Rank { get; init; }

    public MeasuredMultipath? Multipath { get; init; }

    /// <summary>The nearest, against which its map can be evaluated.</summary>
    public string? Neighbour { get; init; }

    /// <summary>The default method has tried to map it.</summary>
    public bool WasTried { get; init; }

    public bool HasPhaseMap { get; init; }

    /// <summary>Null without a map that was tested on held-out data.</summary>
    public HeldOutResiduals? Tested { get; init; }
}

/// <summary>A network's stations in the order of their multipath, the most first. Those that were not measured come last.</summary>
internal sealed record NetworkRanking(IReadOnlyList<RankedStation> Stations)
{
    /// <summary>The station whose map gains most on held-out data; null if no map was tested.</summary>
    public RankedStation? BestMapped =>
        Stations.Where(station => station.Tested is not null).MaxBy(station => station.Tested!.Scatter.GainPercent);

    /// <param name="given">All stations of the input. One that no day could use is listed too, so that it is not taken for clean.</param>
    /// <param name="outcomes">Empty before calibration.</param>
    public static NetworkRanking Of(
        IEnumerable<string> given, Survey survey, MultipathMeter meter, CalibrationOptions options, IReadOnlyList<StationOutcome> outcomes)
    {
        StationRoles roles = new(survey, options);
        RankedStation LineOf(StationSurvey station) => Describe(
            station,
            survey,
            meter.Of(station, roles.IsOwner(station)),
            outcomes.FirstOrDefault(outcome => outcome.Station == station));

        IEnumerable<RankedStation> surveyed = survey.Stations.Where(station => !station.WasHelper).Select(LineOf);
        IEnumerable<RankedStation> unusable = given.Except(survey.Stations.Select(station => station.Name))
            .Select(name => new RankedStation(name, NextStep.CheckData));
        IEnumerable<RankedStation> ordered = surveyed.Concat(unusable)
            .Where(station => !options.Helpers.Contains(station.Name))
            .OrderByDescending(station => station.Multipath?.Millimetres ?? double.NegativeInfinity)
            .ThenBy(station => station.Name, StringComparer.Ordinal);
        return new NetworkRanking([.. ordered.Select(WithRank)]);
    }

    public RankedStation? Find(string name) => Stations.FirstOrDefault(station => station.Name == name);

    private static RankedStation WithRank(RankedStation station, int place) =>
        station.Multipath is null ? station : station with { Rank = place + 1 };

    private static RankedStation Describe(StationSurvey station, Survey survey, MeasuredMultipath? multipath, StationOutcome? outcome)
    {
        StationSurvey[] neighbours = [.. Neighbours.All(station.Position, survey.Stations, other => other.Position)];
        StepFacts facts = new()
        {
            MultipathMm = multipath?.Millimetres,
            Neighbours = neighbours.Length,
            Days = station.Days.Count,
            HasPhaseMap = outcome?.Map is { Bands.Count: > 0 },
            GainPercent = outcome?.Evidence?.Residuals?.Scatter.GainPercent,
            Refusal = outcome?.Evidence?.Refusal,
        };
        return new RankedStation(station.Name, NextSteps.Of(facts))
        {
            Multipath = multipath,
            Neighbour = neighbours.FirstOrDefault()?.Name,
            WasTried = outcome?.Evidence is not null,
            HasPhaseMap = facts.HasPhaseMap,
            Tested = outcome?.Evidence?.Residuals,
        };
    }
}
