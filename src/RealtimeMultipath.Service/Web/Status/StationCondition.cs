using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>A station's state, with the reason for it in words.</summary>
internal sealed record StationCondition(StationState State, string? Reason)
{
    private static readonly Outcome[] Outcomes = Enum.GetValues<Outcome>();

    /// <summary>It is silent only because it has just connected.</summary>
    public bool IsAwaitingEpoch { get; private init; }

    /// <summary>The share of recent phases that were corrected; null unless phases come and are served.</summary>
    public double? CorrectedShare { get; private init; }

    /// <param name="settings">Those by which <paramref name="fit"/> was judged.</param>
    /// <param name="fit">Whether the map suits the station at all.</param>
    public static StationCondition Of(Station station, StationSettings settings, Outcome fit)
    {
        StationCondition condition = OfStream(station, settings, fit);
        string? instead = settings.Map is null ? null : " The map that was read before stays in use.";
        string?[] reasons =
        [
            condition.Reason,
            station.Fallback is { } fallback ? $"its first source has failed, so it is on the fallback {fallback}" : null,
            settings.MapProblem is { } problem ? $"the map that should be live cannot be read: {problem}{instead}" : null,
        ];
        string all = string.Join("; ", reasons.OfType<string>());
        return condition with { Reason = all.Length > 0 ? all : null };
    }

    private static StationCondition OfStream(Station station, StationSettings settings, Outcome fit)
    {
        StationPipeline pipeline = station.Pipeline;
        if (!pipeline.Output.IsOnline)
        {
            return new StationCondition(StationState.Offline, station.SourceWords);
        }

        Pace pace = PaceOf(pipeline);
        if (pace == Pace.AwaitingFirstEpoch)
        {
            return new StationCondition(StationState.Silent, "the source has just connected, and its first epoch is on its way")
            {
                IsAwaitingEpoch = true,
            };
        }

        long recentPhases = Outcomes.Sum(pipeline.RecentCount);
        if (pace == Pace.Overdue || recentPhases == 0)
        {
            return new StationCondition(
                StationState.Silent, "the source is connected, but sends no RTCM phases; check the receiver's output");
        }

        if (!settings.IsServed)
        {
            string role = settings.Role.Key();
            return new StationCondition(StationState.Relaying, $"a {role}: it helps to make and check maps, and is not served");
        }

        // A map that suits the station may still correct nothing, as without orbits. Then the commonest reason is told.
        long corrected = pipeline.RecentCount(Outcome.Corrected);
        bool correctsNothing = fit == Outcome.Corrected && corrected == 0;
        Outcome outcome = correctsNothing ? Outcomes.MaxBy(pipeline.RecentCount) : fit;
        return OfServedStream(settings, outcome) with { CorrectedShare = Math.Round(Math.Min(1, (double)corrected / recentPhases), 4) };
    }

    private static StationCondition OfServedStream(StationSettings settings, Outcome outcome) => outcome switch
    {
        Outcome.Corrected => new(StationState.Correcting, null),
        Outcome.BandNotMapped when settings.Map is { Bands.Count: 0 } => new(StationState.Relaying, outcome.ExplainFor(settings.Map)),
        Outcome.NoMap when settings.MapDoubt is { } doubt => new(StationState.NotCorrecting, doubt),
        Outcome.NoMap when settings.MapProblem is not null => new(StationState.NotCorrecting, "it has no map in use"),
        Outcome.NoMap when settings.MapPath is null => new(StationState.Relaying, "no map is set, or has been made live by calibration"),
        Outcome.NoMap => new(StationState.NotCorrecting, "its map is not in use: it was retired or taken out, as the journal tells"),
        _ => new(StationState.NotCorrecting, outcome.Explain()),
    };

    private static Pace PaceOf(StationPipeline pipeline)
    {
        var mount = pipeline.Feeds[0].Mount;
        if (mount.IsAlive)
        {
            return Pace.Steady;
        }

        TimeSpan? interval = pipeline.Output.Profile.Messages
            .Where(message => EpochTracker.IsObservation(message.Type))
            .Min(message => message.Period);
        return StreamPace.Judge(mount.Liveness.SinceConnection, mount.Liveness.SinceObservation, interval);
    }
}
