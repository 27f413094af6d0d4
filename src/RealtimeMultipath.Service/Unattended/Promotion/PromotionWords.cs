using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Rolling;
using static System.FormattableString;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>Words for what a run found and decided. They are printed, and kept in the history and the journal.</summary>
internal static class PromotionWords
{
    public const string EveryLayerHarms = "every layer makes a rover's fixes worse";

    public static string Decision(WinnerFate fate, int? winner) => fate switch
    {
        WinnerFate.NothingChanges => "nothing changes",
        WinnerFate.GoesLive => $"map {winner} goes live",
        WinnerFate.LiveMapIsRetired => "the live map harms, and is retired",
        WinnerFate.IsOnlyReported => HeldBackWinner.Words(winner!.Value, HeldBackWinner.IsShadowMode),
        WinnerFate.WaitsForUnpin => HeldBackWinner.Words(winner!.Value, HeldBackWinner.IsPinned),
        _ => HeldBackWinner.Words(winner!.Value, HeldBackWinner.WaitsForApproval),
    };

    /// <summary>What the new map and the live one do to the held-out day's scatter.</summary>
    /// <param name="plainMm">That scatter without a map.</param>
    /// <param name="fresh">Null if the run made no map.</param>
    public static string Figures(Proposal proposal, double? plainMm, Contender? fresh, Contender live)
    {
        if (proposal.Trial is not { } day)
        {
            return $"Map {fresh?.Number} is {proposal.Remark.TrimEnd('.')}";
        }

        string plain = Invariant($"On {day.Date.Text()}, the test day, phases scatter by {plainMm:0.0} mm without a map");
        string liveGain = GainText.OfChange(live.ChangePercent);
        bool hasLiveFigure = live.ChangePercent != 0;
        if (fresh is null)
        {
            string ofLiveMap = hasLiveFigure ? $"The live map gives {liveGain}. " : "";
            return $"{plain}. {ofLiveMap}There is no new map: {proposal.Remark}";
        }

        string ofNewMap = $"Map {fresh.Number} gives {GainText.OfChange(fresh.ChangePercent)}";
        return hasLiveFigure ? $"{plain}. {ofNewMap}, and the live map {liveGain}" : $"{plain}. {ofNewMap}";
    }

    /// <summary>What a new map's layers rest on, in full. It is stored with the map.</summary>
    /// <param name="rover">Null if none was near enough.</param>
    public static string LayerProof(SiftedMap sifted, HeldOutRover? rover, HeldOutDay? day)
    {
        string stripped = sifted.IsPhaseStripped ? "its phase gains nothing, and is stripped; " : "";
        if (sifted.RoverTrial is { } trial)
        {
            return $"{stripped}{rover!.Name} as a rover on {day!.Date.Text()}, in percent of epochs fixed rightly/wrongly, "
                + $"without and with each layer: {string.Join("; ", trial.Verdicts)}";
        }

        if (day is null)
        {
            return "it has no test day, so its layers rest on calibration's own held-out test";
        }

        if (sifted.Map!.Header.Layers.IsEmpty)
        {
            return "no rover is near enough to fix on, so scatter decides";
        }

        string phase = sifted.Map.Bands.Count > 0 ? "scatter decides its phase, and " : "";
        return $"{stripped}no rover is near enough to fix on, so {phase}its layers rest on calibration's own held-out test";
    }

    /// <summary>How the rover's fixes would change, on each kind of mount.</summary>
    public static string FixComparison(HeldOutRover rover, Contender fresh, Contender live) =>
        $"from {(live.Map is null ? "no map" : "the live map")} to this one: "
        + $"ordinary mount {rover.OnOrdinaryMount(live.Map)} to {rover.OnOrdinaryMount(fresh.Map)}; "
        + $"clean mount {rover.OnCleanMount(live.Map)} to {rover.OnCleanMount(fresh.Map)}";

    /// <summary>What a rover gains by the new map, on each kind of mount. Null without a rover or a new map.</summary>
    public static string? RoverGain(HeldOutRover? rover, Contender? fresh, Contender live)
    {
        if (rover is null || fresh is null)
        {
            return null;
        }

        string rival = live.Map is null ? "without a map" : "with the live map";
        string OnMount(string mount, FixSeries with, FixSeries without)
        {
            FixRates after = FixVerdicts.RatesOf(with.OfAllSystems);
            FixRates before = FixVerdicts.RatesOf(without.OfAllSystems);
            string wrong = after.Wrong + before.Wrong == 0
                ? "and none wrongly"
                : Invariant($"and {after.Wrong:0.0 %} wrongly, against {before.Wrong:0.0 %}");
            return Invariant($"On the {mount} mount, {rover.Name} as a rover fixes {after.Right:0.0 %} of single epochs rightly ")
                + Invariant($"with map {fresh.Number}, against {before.Right:0.0 %} {rival}, {wrong}");
        }

        string ordinary = OnMount("ordinary", rover.OnOrdinaryMount(fresh.Map), rover.OnOrdinaryMount(live.Map));
        string clean = OnMount("clean", rover.OnCleanMount(fresh.Map), rover.OnCleanMount(live.Map));
        return $"{ordinary}. {clean}";
    }

    /// <summary>What was taken out of the new map, or that no rover could judge it. Null if there is nothing to tell.</summary>
    public static string? Sifting(SiftedMap? sifted, bool hasHeldOutDay)
    {
        if (sifted?.Map is null)
        {
            return null;
        }

        List<string> sentences = [];
        if (sifted.IsPhaseStripped)
        {
            sentences.Add("Its phase gains nothing, and is stripped");
        }

        if (sifted.RoverTrial is null)
        {
            sentences.Add(hasHeldOutDay ? "No rover is near enough to test its fixes" : "No rover has tested the map's fixes");
        }

        foreach (LayerVerdict verdict in sifted.RoverTrial?.Verdicts.Where(verdict => verdict.IsStripped) ?? [])
        {
            sentences.Add($"Its {verdict.Layer} layer makes the rover's fixes worse, and is stripped");
        }

        return sentences.Count == 0 ? null : string.Join(". ", sentences);
    }

    /// <param name="parts">The decision first, and then sentences without their last full stop. Those that are null are left out.</param>
    public static string Outcome(params IEnumerable<string?> parts) => $"{string.Join(". ", parts.OfType<string>())}.";
}
