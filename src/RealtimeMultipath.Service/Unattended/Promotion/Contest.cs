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

    /// <summary>It has a grid of phase corrections, which every corrected mount uses. The scatter measures only this grid.</summary>
    public bool HasPhase => Map is { Bands.Count: > 0 };

    /// <summary>It has parts beside that grid, such as corrections of the code. Only a clean mount uses them.</summary>
    public bool HasLayers => Map is { Header.Layers.IsEmpty: false };
}

/// <summary>A new map, without the layers that the held-out day speaks against.</summary>
/// <param name="Map">Null if nothing is left.</param>
/// <param name="IsPhaseStripped">Its phase gained nothing.</param>
/// <param name="RoverTrial">What a rover said of each layer. Null if there was no rover.</param>
internal sealed record SiftedMap(MultipathMap? Map, bool IsPhaseStripped, LayerTrial? RoverTrial);

/// <summary>
/// The rules by which a station's live map gives way to another: see docs/unattended.md. It stores and words nothing.
/// <para>
/// A "mount" is a stream that rovers connect to, an NTRIP mountpoint. An ordinary one has only its phase corrected, by a map's grid. A
/// "clean" one also uses the map's other "layers", which correct the code, refine the phase, and hold untrustworthy signals back.
/// </para>
/// <para>
/// Maps are measured in two ways on one day. "Scatter" is the spread of the station's phases against its neighbours'. "Fixes" are the
/// epochs in which a rover finds its known position. One map fixes worse than another if it does so beyond chance, on either mount.
/// </para>
/// </summary>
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

    /// <summary>Takes out of a new map what should not compete.</summary>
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
    /// <remarks>
    /// The margin is asked only against no map. Against the live map any lead will do, so chance may choose between two maps that are
    /// about equally good. Either of them helps. Earlier maps are entered only while the live one gains less than the margin, so they do
    /// not take turns with a map that works.
    /// </remarks>
    private Contender? BestByPhase(Contender live, IEnumerable<Contender> challengers) => challengers
        .Where(challenger => challenger.Gains && challenger.ChangePercent < live.ChangePercent)
        .OrderBy(challenger => challenger.ChangePercent)
        .FirstOrDefault(challenger => !CostsFixes(challenger, live));

    /// <summary>Whether a map whose phase is no better should go live for its other layers.</summary>
    private bool WinsByLayers(Contender fresh, Contender live)
    {
        if (!fresh.HasLayers || !KeepsPhaseGain(fresh, live) || CostsFixes(fresh, live))
        {
            return false;
        }

        if (!live.HasLayers)
        {
            return true;
        }

        // Satellites' tracks drift, so a live map without a phase is renewed whenever a run has used other days. A run takes the latest
        // days that it can use, so these are as a rule later ones. They can be fewer or earlier, as when a day has turned out disturbed.
        // The fresh map wins then too: it has passed calibration's own test, and any rover's above.
        bool isFromOtherDays = live.Map?.DaysText() != fresh.Map!.DaysText();
        if (!live.HasPhase && isFromOtherDays)
        {
            return true;
        }

        // Both maps have layers, and only a rover's fixes can show which are the better.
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

    // To match the live map is not enough, since that one may itself fix worse than no map.
    private bool CostsFixes(Contender challenger, Contender live) =>
        FixesWorse(challenger.Map, than: live.Map) || FixesWorse(challenger.Map, than: null);

    /// <summary>Null stands for no map. Without a rover, nothing counts as worse.</summary>
    private bool FixesWorse(MultipathMap? map, MultipathMap? than) => rover is not null && rover.DoesWorse(map, than);
}
