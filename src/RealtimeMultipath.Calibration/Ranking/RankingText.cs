using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Outcomes;
using static System.FormattableString;

namespace RealtimeMultipath.Calibration.Ranking;

/// <summary>The ranking in words, which are the same on the terminal and in every report.</summary>
internal static class RankingText
{
    public const string NotTested = "not tested";

    public const string MultipathMeaning =
        "Multipath is the station's own phase error from reflections: its root mean square over the sky, scaled to L1.";

    public const string EstimateMeaning =
        "\"Up to\" estimates what a perfect map would gain. A real one usually gains less, and only calibration tells how much.";

    public const string GainMeaning =
        "A gain is how much less the phase residuals scatter with the map, in held-out data: data that it was not made from.";

    public const string RoverMeaning =
        "What a rover gains differs, since it has errors of its own and combines many satellites. The command evaluate measures that.";

    public const string OrderMeaning =
        "A map takes off only what repeats, and what the days so far can prove, so the gains need not follow the ranks.";

    public const string L0Meaning =
        "L0 is the ionosphere-free combination of two carriers, which network RTK works with. It has about three times L1's multipath.";

    public static readonly string[] Headings = ["Rank", "Station", "Multipath", "Gain of a map", "Next step"];

    /// <param name="isUnattended">The service has made the maps, and goes on with them by itself.</param>
    public static string[] Row(RankedStation station, bool isUnattended = false) =>
        [$"{station.Rank}", station.Name, Multipath(station), Gain(station), Step(station, isUnattended)];

    public static string Multipath(RankedStation station) => station.Multipath switch
    {
        null => NotTested,
        { HoldsNeighbours: true } both => Invariant($"{both.Millimetres:0.0} mm with {station.Neighbour}'s"),
        { } own => Invariant($"{own.Millimetres:0.0} mm"),
    };

    public static string Gain(RankedStation station) => station switch
    {
        { Tested: { } tested } => GainText.OfGain(tested.Scatter.GainPercent),
        { HasPhaseMap: true } => "map not tested",
        { WasTried: true } => "none proved",
        { Multipath: { } multipath } => Invariant($"up to {multipath.BestGainPercent:0} % less scatter"),
        _ => "unknown",
    };

    public static string Step(RankedStation station, bool isUnattended) => station.Step switch
    {
        NextStep.UseMap when isUnattended => "None: the service tests its map on a later day.",
        NextStep.UseMap => "Evaluate its map on a later day, then serve it.",
        NextStep.Calibrate when isUnattended => "None here: it served only as a neighbour.",
        NextStep.Calibrate => "Calibrate it.",
        NextStep.MoreDays when isUnattended => "Wait for more days.",
        NextStep.MoreDays => "Calibrate again with more days.",
        NextStep.UseHelper => $"Set up a helper receiver within {ShortBaseline.MaxMetres / 1000} km.",
        NextStep.LittleToGain when station.HasPhaseMap => "Optional: its map gains little.",
        NextStep.LittleToGain => "None: there is little to gain.",
        NextStep.AddNeighbour => "Add stations: it takes two neighbours to measure it.",
        _ => "Check its data: too little is in common with its neighbours.",
    };

    /// <summary>What the ranking's figures mean, a sentence each.</summary>
    public static IEnumerable<string> Legend(NetworkRanking ranking)
    {
        yield return MultipathMeaning;
        if (ranking.Stations.Any(station => station is { Multipath: not null, WasTried: false, HasPhaseMap: false }))
        {
            yield return EstimateMeaning;
        }

        if (ranking.BestMapped is not null)
        {
            yield return GainMeaning;
            yield return RoverMeaning;
        }

        if (ranking.BestMapped is not null && ranking.Stations.Count(station => station.Rank is not null) > 1)
        {
            yield return OrderMeaning;
        }
    }

    /// <summary>What was found, in a sentence or two.</summary>
    public static string Verdict(NetworkRanking ranking)
    {
        RankedStation[] measured = [.. ranking.Stations.Where(station => station.Multipath is not null)];
        string[] untested = [.. ranking.Stations.Except(measured).Select(station => station.Name)];
        if (measured is not [{ Multipath: { } most } first, ..])
        {
            return "No station's multipath could be measured.";
        }

        string amount = Invariant($"{most.Millimetres:0.0} mm");
        string finding = measured.Length > 1
            ? $"Of {measured.Length} stations measured, {first.Name} has the most multipath: {amount}."
            : $"{first.Name} has {amount} of multipath.";
        string shared = most.HoldsNeighbours ? $" That includes {first.Neighbour}'s, which two antennas cannot tell from it." : "";
        string rest = untested switch
        {
            [] => "",
            [var only] => $" {only} was not tested by itself, and may have multipath too.",
            _ => $" {untested.Length} stations were not tested, and may have multipath too.",
        };
        return finding + shared + rest;
    }

    /// <summary>What maps gain, or could, in a sentence or two.</summary>
    public static string Gain(NetworkRanking ranking)
    {
        int maps = ranking.Stations.Count(station => station.HasPhaseMap);
        if (ranking.BestMapped is { Tested: { } tested } best)
        {
            string lead = maps == 1 ? $"{best.Name} has a map, which gives" : $"{maps} stations have a map. The best, {best.Name}'s, gives";
            Scatter scatter = tested.Scatter;
            return Invariant($"{lead} {Gain(best)}: from {scatter.BeforeMm:0.0} to {scatter.AfterMm:0.0} mm in {tested.Signal}.");
        }

        if (maps > 0)
        {
            return $"{(maps == 1 ? "One station has" : $"{maps} stations have")} a map. The paper's method does not test what a map gains.";
        }

        if (ranking.Stations.Any(station => station.WasTried))
        {
            return "No map of the phase was made, since none could be shown to help.";
        }

        RankedStation[] worthwhile = [.. ranking.Stations.Where(station => station.Step == NextStep.Calibrate)];
        if (worthwhile.MaxBy(station => station.Multipath?.BestGainPercent) is { } promising)
        {
            string count = worthwhile.Length == 1 ? "One station is" : $"{worthwhile.Length} stations are";
            return $"{count} worth calibrating. A map of {promising.Name} could give {Gain(promising)}.";
        }

        bool isAnyMeasured = ranking.Stations.Any(station => station.Multipath is not null);
        return isAnyMeasured
            ? "A map would gain little at any station that was measured."
            : "What a map of the phase would gain is unknown.";
    }
}
