using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Grid;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Collocation.Validation;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>A station's last round: its map, or why it has none, and likewise for each band.</summary>
internal static class MapMaker
{
    // Less is what the neighbours' models and the troposphere's leave, and not worth a correction.
    private const double MinGainPercent = 1;

    private static readonly string Unobserved = "no neighbour has it in common with an orbit, or it lacks a second carrier against the "
        + $"ionosphere; a receiver within {ShortBaseline.MaxMetres / 1000} km that tracks it would map it";

    private static readonly Objection TooFewObservations = new(
        MapRefusal.TooLittleData, "too few observations in common with neighbours; it takes some hours, and a whole day is better");

    private static readonly Objection TooFewHeldOut = new(
        MapRefusal.TooLittleData, "too few of its observations were held out to test it; more days would");

    private static readonly Objection TooLittleMultipath = new(
        MapRefusal.NothingToGain,
        $"no band gains, since the station's own multipath is under {2 * MinGainPercent} % of the residuals' variance");

    private static readonly Objection TooLittleGain = new(MapRefusal.NothingToGain, $"no band gains {MinGainPercent} % on held-out data");

    public static StationOutcome Make(StationFit fit, IReadOnlyList<Pass> passes, RunLog log)
    {
        StationSurvey station = fit.Station;
        DateOnly[] odd = OddDays.Of(passes);
        log.Warn(odd.Select(
            day => $"{station.Name}, {day.Text()}: left out, since its multipath disagrees with the other days', as under snow."));
        Folds folds = new([.. passes.Where(pass => !odd.Contains(pass.Date))]);
        Band[] observed = [.. folds.All.SelectMany(pass => pass.Bands).Distinct().Order()];

        MapEvidence EvidenceOf(IReadOnlyList<Band> mapped, SignalChange[] changes, Func<Band, Objection> whyNot)
        {
            MissingBand Missing(Band band) => new(band, observed.Contains(band) ? whyNot(band).Words : Unobserved);
            return new MapEvidence(folds.HeldOutDays, Named(changes), [.. observed.Except(mapped)], odd, Shift: null)
            {
                MissingBands = [.. station.Tracked.Except(mapped).Select(Missing)],
            };
        }

        StationOutcome Refuse(Objection objection, SignalChange[] changes, Func<Band, Objection>? whyNot = null)
        {
            MapEvidence evidence = EvidenceOf(mapped: [], changes, whyNot ?? (_ => objection));
            return new StationOutcome(station, null, objection.Words) { Evidence = evidence with { Refusal = objection.Kind } };
        }

        if (!folds.CanTest)
        {
            return Refuse(TooFewObservations, []);
        }

        // A fraction of the variance is half as much of the root mean square.
        var scatter = OwnScatter.Of(folds.All);
        if (scatter.Smooth < 2 * MinGainPercent / 100 * scatter.Whole)
        {
            return Refuse(TooLittleMultipath, []);
        }

        HeldOutFit tested = fit.Try(folds);
        Objection WhyNot(Band band) => tested.Verdicts.Reasons.GetValueOrDefault(band, TooFewHeldOut);
        if (tested.Model is not { } tried)
        {
            return Refuse(observed.CountBy(WhyNot).MaxBy(reason => reason.Value).Key, [], WhyNot);
        }

        SignalChange[] changes = ExpectedGain.Of(folds, tried);
        if (LeadOf(changes) is not { } lead)
        {
            return Refuse(TooLittleGain, changes);
        }

        StationModel model = fit.Finish(tested);
        MapHeader header = Provenance.HeaderOf(station, "collocation", folds.All.Select(pass => pass.Date).Distinct())
            .WithHeldOut(Named(changes));
        var gridded = GriddedMap.Of(model, folds.All, hasShortBaseline: folds.HasCarriers, header);
        log.Warn(gridded.Warnings);
        MapEvidence proof = EvidenceOf(gridded.Map.Bands, changes, WhyNot);
        return new StationOutcome(station, gridded.Map, RemarkOf(lead, changes))
        {
            Evidence = proof with { Shift = gridded.LargestFixedShift, Residuals = lead.Residuals },
        };
    }

    /// <summary>The signal whose gain stands for the map's: the first that surely gains, and not the best. Null if none does.</summary>
    private static SignalChange? LeadOf(SignalChange[] changes)
    {
        // GLONASS's float ambiguities take in each arc's mean of an antenna's pattern. What that leaves repeats, and is no multipath.
        bool isGlonassAlone = changes.All(change => change.Signal.System == GnssSystem.Glonass);
        foreach (SignalChange change in changes)
        {
            bool isSure = isGlonassAlone || change.Signal.System != GnssSystem.Glonass;
            if (isSure && change.Percent <= -MinGainPercent)
            {
                return change;
            }
        }

        return null;
    }

    // Each other system is told by its first signal: its first carrier, or over long baselines its ionosphere-free phase.
    private static string RemarkOf(SignalChange lead, SignalChange[] changes)
    {
        IEnumerable<string> gains = changes.Prepend(lead)
            .DistinctBy(change => change.Signal.System)
            .Select(change => $"{GainText.OfChange(change.Percent)} in {change.Name}");
        return $"on held-out data, {string.Join(", ", gains)}";
    }

    private static (string, double)[] Named(SignalChange[] changes) => Array.ConvertAll(changes, change => (change.Name, change.Percent));
}
