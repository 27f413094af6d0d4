using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

internal readonly record struct SignalChange(Signal Signal, HeldOutResiduals Residuals)
{
    public string Name => Signal.Name;

    /// <summary>Of the root mean square; negative if the map helps.</summary>
    public double Percent => -Residuals.Scatter.GainPercent;
}

/// <summary>What a model does to the held-out samples that are placed as the next day's will be.</summary>
internal static class ExpectedGain
{
    // Fewer leave the figure uncertain by over ten points.
    private const int MinSamples = 50;

    // A GPS satellite comes back each day to within about 0.06° of its track. Two samples in one such cell are about as near.
    private static readonly SkyGrid Repeat = SkyGrid.Regular(0.2, 0.125);

    public static SignalChange[] Of(Folds folds, StationModel model)
    {
        // Tomorrow a GPS satellite repeats its own track. With one day, other satellites are held out instead, and they show what tomorrow
        // will bring only where they cross a track that the model was made from.
        HashSet<(int Cell, Band Band)> tracks = folds.HeldOutDays.Count > 0 ? [] : [.. folds.Training.SelectMany(CellsOf)];
        Dictionary<Signal, Tally> signals = [];

        // A geostationary satellite's multipath cannot be told from its own constant.
        foreach (Pass pass in folds.HeldOut.Where(pass => !ShortBaseline.IsGeostationary(pass.Satellite)))
        {
            PerBand<float>[] predicted = Array.ConvertAll(pass.Points(), point => model.At(point));
            foreach (Series series in pass.Series.Where(series => !series.Signal.HoldsIonosphere))
            {
                signals.TryAdd(series.Signal, new Tally());
                Add(signals[series.Signal], pass, series, predicted, tracks);
            }
        }

        return
        [
            .. signals.Where(entry => entry.Value.All.Total.Count >= MinSamples)
                .OrderBy(entry => (entry.Key.System, entry.Key.Kind, !CarrierPair.IsUpper(entry.Key.Band), entry.Key.Band))
                .Select(entry => ChangeOf(entry.Key, entry.Value)),
        ];
    }

    private static void Add(Tally tally, Pass pass, Series series, PerBand<float>[] predicted, HashSet<(int Cell, Band Band)> tracks)
    {
        bool repeats = tracks.Count > 0 && series.Signal.System == GnssSystem.Gps;
        var residuals = new Residual[series.Length];
        for (int i = 0; i < series.Length; i++)
        {
            int place = series.At[i];
            residuals[i] = new Residual(pass.Seconds[place], series.Mm[i], LeftOf(series, i, predicted[place]));
            tally.All.Add(pass.Elevations[place], residuals[i]);
            if (repeats && tracks.Contains(CellOf(pass, series, i)))
            {
                tally.OnTrack.Add(pass.Elevations[place], residuals[i]);
            }
        }

        tally.Worst.Offer(pass, residuals);
    }

    private static SignalChange ChangeOf(Signal signal, Tally tally)
    {
        ResidualSums sums = tally.OnTrack.Total.Count >= MinSamples ? tally.OnTrack : tally.All;
        return new SignalChange(signal, new HeldOutResiduals(signal.Name, Scatter.Of(sums.Total), sums.ByElevation, tally.Worst.Stretch));
    }

    // A rover's ambiguity takes up whole cycles.
    private static float LeftOf(Series series, int i, in PerBand<float> predicted)
    {
        float left = series.Mm[i];
        foreach ((Band band, float factor) in series.Terms)
        {
            left -= factor * predicted[(int)band];
        }

        return series.Signal.Kind == SignalKind.Carrier ? PerBand.Wrap(series.Signal.Band, left) : left;
    }

    private static (int, Band) CellOf(Pass pass, Series series, int i) => (Repeat.CellOf(pass.LookAt(series.At[i])), series.Terms[^1].Band);

    private static IEnumerable<(int, Band)> CellsOf(Pass pass) => pass.Series.Where(series => !series.Signal.HoldsIonosphere)
        .SelectMany(series => Enumerable.Range(0, series.Length), (series, i) => CellOf(pass, series, i));

    private sealed class Tally
    {
        public ResidualSums All { get; } = new();

        /// <summary>Of the samples that lie on a track which the map was made from.</summary>
        public ResidualSums OnTrack { get; } = new();

        public WorstStretch Worst { get; } = new();
    }
}
