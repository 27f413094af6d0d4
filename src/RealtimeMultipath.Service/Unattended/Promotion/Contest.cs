using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>A map that is live, or might be.</summary>
/// <param name="Map">Null for no map at all, and for one that is unreadable or does not fit the station.</param>
/// <param name="ChangePercent">Of the held-out day's scatter, against no map.</param>
internal sealed record Contender(int Number, MultipathMap? Map, double ChangePercent)
{
    // Chance gains less than this.
    public const double MarginPercent = 1;

    public bool Gains => ChangePercent <= -MarginPercent;

    public bool Harms => ChangePercent >= MarginPercent;

    public bool HasPhase => Map is { Bands.Count: > 0 };

    public bool HasLayers => Map is { Header.Layers.IsEmpty: false };
}

/// <summary>The rules by which a station's live map gives way to another: see docs/unattended.md. It stores nothing.</summary>
/// <param name="day">Null for a lone station, which has nothing to judge a phase by.</param>
/// <param name="rover">Null if no receiver is near enough to fix on.</param>
/// <param name="wasDisturbed">The watchdog had the live map out on that day, and will bring it back by itself.</param>
internal sealed class Contest(HeldOutDay? day, HeldOutRover? rover, bool wasDisturbed)
{
    public double? PlainMm { get; } = day?.ScatterMm(null);

    public Contender Enter(int number, MultipathMap? map)
    {
        if (map is null || day is null)
        {
            return new Contender(number, map, 0);
        }

        return MapFit.Judge(map, day.Station) == Outcome.Corrected
            ? new Contender(number, map, Math.Round(100 * ((day.ScatterMm(map) / PlainMm!.Value) - 1), 2))
            : new Contender(number, null, 0);
    }

    /// <summary>Takes from a new map what the held-out day speaks against.</summary>
    /// <returns>The map is null if nothing is left. The proof is in words, for the journal.</returns>
    public (MultipathMap? Map, string? Proof) Sift(MultipathMap map)
    {
        // A phase that gains nothing must not ride in on the other layers. One that harms shows a changed site, and sinks them too.
        bool isIdle = Enter(0, map) is { HasPhase: true, HasLayers: true, Gains: false, Harms: false };
        string dropped = isIdle ? "its phase gains nothing, and is stripped; " : "";
        map = isIdle ? LayerTrial.WithoutGrid(map) : map;
        if (rover is null)
        {
            string phase = map.Bands.Count > 0 ? "scatter decides its phase, and " : "";
            string proof = $"{dropped}no rover is near enough to fix on, so {phase}its layers rest on calibration's own held-out test";
            return (map, map.Header.Layers.IsEmpty ? "no rover is near enough to fix on, so scatter decides" : proof);
        }

        var trial = LayerTrial.Run(map, rover);
        return (trial.Map, $"{dropped}{rover.Name} as a rover on {day!.Date:yyyy-MM-dd}, in percent of epochs fixed rightly/wrongly, "
            + $"without and with each layer: {string.Join("; ", trial.Verdicts)}");
    }

    /// <returns>Null without a rover.</returns>
    public string? Compare(Contender fresh, Contender live) => rover is null
        ? null
        : $"from {(live.Map is null ? "no map" : "the live map")} to this one: "
            + $"ordinary mount {rover.OnOrdinaryMount(live.Map)} to {rover.OnOrdinaryMount(fresh.Map)}; "
            + $"clean mount {rover.OnCleanMount(live.Map)} to {rover.OnCleanMount(fresh.Map)}";

    /// <param name="earlier">Maps that have been live before.</param>
    /// <returns>The number of the map that is to be live, which may be <see cref="MapHistory.NoMap"/>; null if nothing changes.</returns>
    public int? Choose(Contender live, Contender? fresh, IEnumerable<Contender> earlier)
    {
        Contender? byPhase = earlier.Prepend(fresh).OfType<Contender>()
            .Where(one => one.Gains && one.ChangePercent < live.ChangePercent)
            .OrderBy(one => one.ChangePercent)
            .FirstOrDefault(one => !DoesWorse(one.Map, live.Map));
        if (byPhase is not null || wasDisturbed)
        {
            return byPhase?.Number;
        }

        if (fresh is not null && WinsByLayers(fresh, live))
        {
            return fresh.Number;
        }

        return live.Harms || (live.Map is not null && DoesWorse(live.Map, null)) ? MapHistory.NoMap : null;
    }

    private bool WinsByLayers(Contender fresh, Contender live)
    {
        bool keepsPhaseGain = day is null
            ? !live.HasPhase
            : (fresh.Gains || !fresh.HasPhase) && fresh.ChangePercent < live.ChangePercent + Contender.MarginPercent;
        if (!fresh.HasLayers || !keepsPhaseGain || DoesWorse(fresh.Map, live.Map))
        {
            return false;
        }

        // Tracks drift, so where nothing else tells two maps apart, the one from later days is the better.
        bool isLater = !live.HasPhase && live.Map?.DaysText() != fresh.Map!.DaysText();
        return !live.HasLayers || isLater || rover?.OnCleanMount(fresh.Map).IsBetterThan(rover.OnCleanMount(live.Map)) == true;
    }

    private bool DoesWorse(MultipathMap? with, MultipathMap? than) => rover?.DoesWorse(with, than) == true;
}
