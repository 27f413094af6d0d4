using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Rolling;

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
            return $"Map {fresh?.Number} is {proposal.Remark}";
        }

        string plain = FormattableString.Invariant($"On {day.Date.Text()}, the test day, phases scatter by {plainMm:0.0} mm without a map");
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

    /// <summary>What a new map's layers rest on.</summary>
    /// <param name="rover">Null if none was near enough.</param>
    public static string LayerProof(SiftedMap sifted, HeldOutRover? rover, HeldOutDay? day)
    {
        string stripped = sifted.IsPhaseStripped ? "its phase gains nothing, and is stripped; " : "";
        if (sifted.RoverTrial is { } trial)
        {
            return $"{stripped}{rover!.Name} as a rover on {day!.Date.Text()}, in percent of epochs fixed rightly/wrongly, "
                + $"without and with each layer: {string.Join("; ", trial.Verdicts)}";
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

    public static string Outcome(string decision, string figures, string? proof) =>
        proof is null ? $"{decision}. {figures}" : $"{decision}. {figures}; {proof}";
}
