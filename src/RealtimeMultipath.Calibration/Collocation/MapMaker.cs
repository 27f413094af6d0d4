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

    public static StationOutcome Make(StationFit fit, IReadOnlyList<Pass> passes, RunLog log)
    {
        StationSurvey station = fit.Station;
        DateOnly[] odd = OddDays.Of(passes);
        log.Warn(odd.Select(
            day => $"{station.Name}, {day.Text()}: left out, since its multipath disagrees with the other days', as under snow."));
        Folds folds = new([.. passes.Where(pass => !odd.Contains(pass.Date))]);
        Band[] observed = [.. folds.All.SelectMany(pass => pass.Bands).Distinct().Order()];
        StationOutcome Outcome(
            MultipathMap? map, string remark, SignalChange[] changes, Func<Band, string> whyNot, PositionShift? shift = null) =>
            new(station, map, remark)
            {
                Evidence = new MapEvidence(
                    folds.HeldOutDays, Named(changes), [.. observed.Except(map?.Bands ?? [])], odd, shift?.Remaining)
                {
                    MissingBands =
                        [.. station.Tracked.Except(map?.Bands ?? [])
                            .Select(band => new MissingBand(band, observed.Contains(band) ? whyNot(band) : Unobserved))],
                },
            };
        StationOutcome None(string reason, SignalChange[]? changes = null) => Outcome(null, reason, changes ?? [], _ => reason);

        if (!folds.CanTest)
        {
            return None("too few observations in common with neighbours; it takes some hours, and a whole day is better");
        }

        // A fraction of the variance is half as much of the root mean square.
        if (OwnScatter.Of(folds.All) is var scatter && scatter.Smooth < 2 * MinGainPercent / 100 * scatter.Whole)
        {
            return None($"no band gains, since the station's own multipath is under {2 * MinGainPercent} % of the residuals' variance");
        }

        HeldOutFit tested = fit.Try(folds);
        string WhyNot(Band band) =>
            tested.Verdicts.Reasons.GetValueOrDefault(band, "too few of its observations were held out to test it; more days would");
        if (tested.Model is not { } tried)
        {
            return Outcome(null, observed.CountBy(WhyNot).MaxBy(reason => reason.Value).Key, [], WhyNot);
        }

        SignalChange[] changes = ExpectedGain.Of(folds, tried);

        // GLONASS's float ambiguities take in each arc's mean of an antenna's pattern. What that leaves repeats, and is no multipath.
        bool IsSure(Signal signal) => signal.System != GnssSystem.Glonass || changes.All(other => other.Signal.System == signal.System);
        if (!changes.Any(change => change.Percent <= -MinGainPercent && IsSure(change.Signal)))
        {
            return None($"no band gains {MinGainPercent} % on held-out data", changes);
        }

        StationModel model = fit.Finish(tested);
        PositionShift shift = new(MapGrid.ProbesOf(folds.All, PositionShift.Probes), point => model.At(point));
        MapHeader header = Provenance.HeaderOf(station, "collocation", folds.All.Select(pass => pass.Date).Distinct())
            .WithHeldOut(Named(changes));
        MultipathMap map =
            MapGrid.Sample(model, shift, MapGrid.Choose(model, folds.All), folds.All.Min(pass => pass.Elevations.Min()), header);

        // A system's first signal stands for it: its first carrier, or over long baselines its ionosphere-free phase.
        IEnumerable<string> gains =
            changes.DistinctBy(change => change.Signal.System).Select(change => $"{change.Name} {change.Percent:+0;-0;0} %");
        return Outcome(map, $"on held-out data, {string.Join(", ", gains)}", changes, WhyNot, shift);
    }

    private static (string, double)[] Named(SignalChange[] changes) => Array.ConvertAll(changes, change => (change.Name, change.Percent));
}
