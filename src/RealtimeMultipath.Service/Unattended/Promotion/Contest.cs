using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>A map that is live, or might be.</summary>
/// <param name="Map">Null for no map at all, and for one that is unreadable or does not fit the station.</param>
/// <param name="ChangePercent">Of the held-out day's scatter, against no map. It is negative if the map helps.</param>
internal sealed record Contender(int Number, MultipathMap? Map, double ChangePercent)
{
    // Chance gains less than this.
    public const double MarginPercent = 1;

    public bool Gains => ChangePercent <= -MarginPercent;

    public bool Harms => ChangePercent >= MarginPercent;

    public bool HasPhase => Map is { Bands.Count: > 0 };

    /// <summary>Beside the phase: those that only a clean mount uses.</summary>
    public bool HasLayers => Map is { Header.Layers.IsEmpty: false };
}

/// <summary>A new map, without the layers that the held-out day speaks against.</summary>
/// <param name="Map">Null if nothing is left.</param>
/// <param name="IsPhaseStripped">Its phase gained nothing.</param>
/// <param name="RoverTrial">What a rover said of each layer. Null if there was no rover.</param>
internal sealed record SiftedMap(MultipathMap? Map, bool IsPhaseStripped, LayerTrial? RoverTrial);

/// <summary>The rules by which a station's live map gives way to another: see docs/unattended.md. It stores and words nothing.</summary>
/// <param name="day">The held-out day, which no new map was made from. Null for a map of the code alone, which has none.</param>
/// <param name="rover">A receiver that serves as a rover on that day. Null if none is near enough to fix on.</param>
/// <param name="wasDisturbed">The watchdog had the live map out on that day, and will bring it back by itself.</param>
internal sealed class Contest(HeldOutDay? day, HeldOutRover? rover, bool wasDisturbed)
{
    /// <summary>The held-out day's scatter without any map.</summary>
    public double? PlainMm { get; } = day?.ScatterMm(null);

    /// <summary>Measures what a map does to the held-out day's scatter.</summary>
    public Contender Enter(int number, MultipathMap? map)
    {
        if (map is null || day is null)
        {
            return new Contender(number, map, ChangePercent: 0);
        }

        bool fitsStation = MapFit.Judge(map, day.Station) == Outcome.Corrected;
        if (!fitsStation)
        {
            return new Contender(number, Map: null, ChangePercent: 0);
        }

        double ratio = day.ScatterMm(map) / PlainMm!.Value;
        return new Contender(number, map, Math.Round(100 * (ratio - 1), 2));
    }

    public SiftedMap Sift(MultipathMap map)
    {
        // A phase that gains nothing is stripped, or it would go live on the merit of the other layers.
        // A phase that harms is left in: it shows that the site has changed, and then the whole map should lose.
        bool isPhaseIdle = Enter(MapHistory.NoMap, map) is { HasPhase: true, HasLayers: true, Gains: false, Harms: false };
        MultipathMap rest = isPhaseIdle ? LayerTrial.WithoutGrid(map) : map;
        if (rover is null)
        {
            return new SiftedMap(rest, isPhaseIdle, RoverTrial: null);
        }

        var trial = LayerTrial.Run(rest, rover);
        return new SiftedMap(trial.Map, isPhaseIdle, trial);
    }

    /// <param name="fresh">This run's map, if it made one.</param>
    /// <param name="earlier">Maps that have been live before.</param>
    /// <returns>The number of the map that is to be live, which may be <see cref="MapHistory.NoMap"/>; null if nothing changes.</returns>
    public int? Choose(Contender live, Contender? fresh, IEnumerable<Contender> earlier)
    {
        if (BestByPhase(live, earlier.Prepend(fresh).OfType<Contender>()) is { } best)
        {
            return best.Number;
        }

        // On such a day the live map looks bad through no lasting fault of its own. Only a better phase may replace it.
        if (wasDisturbed)
        {
            return null;
        }

        if (fresh is not null && WinsByLayers(fresh, live))
        {
            return fresh.Number;
        }

        bool isWorseThanNoMap = live.Harms || (live.Map is not null && FixesWorse(live.Map, than: null));
        return isWorseThanNoMap ? MapHistory.NoMap : null;
    }

    /// <summary>The one with the least scatter, of those that beat the live map and cost the rover no fixes.</summary>
    private Contender? BestByPhase(Contender live, IEnumerable<Contender> challengers) => challengers
        .Where(challenger => challenger.Gains && challenger.ChangePercent < live.ChangePercent)
        .OrderBy(challenger => challenger.ChangePercent)
        .FirstOrDefault(challenger => !FixesWorse(challenger.Map, than: live.Map));

    /// <summary>Whether a map whose phase is no better should go live for its other layers.</summary>
    private bool WinsByLayers(Contender fresh, Contender live)
    {
        if (!fresh.HasLayers || !KeepsPhaseGain(fresh, live) || FixesWorse(fresh.Map, than: live.Map))
        {
            return false;
        }

        if (!live.HasLayers)
        {
            return true;
        }

        // Satellites' tracks drift, so of two maps without a phase, the one from later days is the better.
        bool isFromLaterDays = live.Map?.DaysText() != fresh.Map!.DaysText();
        if (!live.HasPhase && isFromLaterDays)
        {
            return true;
        }

        return rover is not null && rover.OnCleanMount(fresh.Map).IsBetterThan(rover.OnCleanMount(live.Map));
    }

    private bool KeepsPhaseGain(Contender fresh, Contender live)
    {
        // Without a held-out day no gain can be measured, so a live phase is never given up.
        if (day is null)
        {
            return !live.HasPhase;
        }

        bool hasNoIdlePhase = fresh.Gains || !fresh.HasPhase;
        bool isAboutAsGood = fresh.ChangePercent < live.ChangePercent + Contender.MarginPercent;
        return hasNoIdlePhase && isAboutAsGood;
    }

    private bool FixesWorse(MultipathMap? map, MultipathMap? than) => rover is not null && rover.DoesWorse(map, than);
}
