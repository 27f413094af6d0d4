using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Calibration.Ranking;

/// <summary>What a station's owner should do about it. docs/reports.md lists the keys under which these are stored.</summary>
internal enum NextStep
{
    UseMap,
    Calibrate,
    MoreDays,
    UseHelper,
    LittleToGain,
    AddNeighbour,
    CheckData,
}

/// <summary>All that the next step depends on.</summary>
internal sealed record StepFacts
{
    /// <summary>Null if it could not be measured.</summary>
    public double? MultipathMm { get; init; }

    public int Neighbours { get; init; }

    public int Days { get; init; }

    public bool HasPhaseMap { get; init; }

    /// <summary>On held-out data; null if the map was not tested, as by the paper's method.</summary>
    public double? GainPercent { get; init; }

    /// <summary>Null unless the default method tried to make a map, and made none.</summary>
    public MapRefusal? Refusal { get; init; }
}

internal static class NextSteps
{
    /// <summary>The air above a simulated station without any multipath makes it measure up to about this much.</summary>
    public const double NoticeableMm = 0.5;

    /// <summary>About what the maps of stations at that limit gain.</summary>
    public const double WorthwhilePercent = 5;

    // On fewer days, a map that gains nothing may only lack data.
    private const int TellingDays = 3;

    public static NextStep Of(StepFacts station)
    {
        if (station.HasPhaseMap)
        {
            // The advice must fit the figure as it is shown, which is rounded.
            bool gainsLittle = station.GainPercent is { } gain && Math.Round(gain, MidpointRounding.AwayFromZero) < WorthwhilePercent;
            return gainsLittle ? NextStep.LittleToGain : NextStep.UseMap;
        }

        if (station.MultipathMm is not { } multipathMm)
        {
            return station.Neighbours < 2 ? NextStep.AddNeighbour : NextStep.CheckData;
        }

        if (multipathMm < NoticeableMm)
        {
            return NextStep.LittleToGain;
        }

        return station.Refusal switch
        {
            null => NextStep.Calibrate,
            MapRefusal.TooLittleData => NextStep.MoreDays,
            _ when station.Days < TellingDays => NextStep.MoreDays,
            MapRefusal.DoesNotRepeat => NextStep.UseHelper,
            _ => NextStep.LittleToGain,
        };
    }

    public static string Key(this NextStep step) => step switch
    {
        NextStep.UseMap => "use_map",
        NextStep.Calibrate => "calibrate",
        NextStep.MoreDays => "more_days",
        NextStep.UseHelper => "use_helper",
        NextStep.LittleToGain => "little_to_gain",
        NextStep.AddNeighbour => "add_neighbour",
        _ => "check_data",
    };
}
