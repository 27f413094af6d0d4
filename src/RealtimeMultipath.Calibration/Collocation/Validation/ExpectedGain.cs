using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <param name="Percent">Of the root mean square; negative if the map helps.</param>
internal readonly record struct SignalChange(Signal Signal, double Percent)
{
    public string Name => Signal.Name;
}

/// <summary>What a model does to the held-out samples that are placed as the next day's will be.</summary>
internal static class ExpectedGain
{
    // Fewer leave the figure uncertain by over ten points.
    private const int MinSamples = 50;

    // By equation 3, a GPS satellite that keeps its station comes back within 15 s of the rest, which is 0.06° off its track.
    // Two samples in one such cell are about as near.
    private static readonly SkyGrid Repeat = SkyGrid.Regular(0.2, 0.125);

    public static SignalChange[] Of(Folds folds, StationModel model)
    {
        // Tomorrow a GPS satellite repeats its own track. Of one day's other satellites, only those that cross a track are as near to one.
        HashSet<(int Cell, Band Band)> tracks = folds.HeldOutDays.Count > 0 ? [] : [.. folds.Training.SelectMany(CellsOf)];
        Dictionary<Signal, (SquareSums All, SquareSums OnTrack)> signals = [];

        // A geostationary satellite's multipath cannot be told from its own constant.
        foreach (Pass pass in folds.HeldOut.Where(pass => !ShortBaseline.IsGeostationary(pass.Satellite)))
        {
            PerBand<float>[] predicted = Array.ConvertAll(pass.Points(), point => model.At(point));
            foreach (Series series in pass.Series.Where(series => !series.Signal.HoldsIonosphere))
            {
                (SquareSums all, SquareSums onTrack) = signals.GetValueOrDefault(series.Signal);
                bool repeats = tracks.Count > 0 && series.Signal.System == GnssSystem.Gps;
                for (int i = 0; i < series.Length; i++)
                {
                    float left = LeftOf(series, i, predicted[series.At[i]]);
                    SquareSums squares = new(series.Mm[i] * series.Mm[i], left * left);
                    all += squares;
                    onTrack += repeats && tracks.Contains(CellOf(pass, series, i)) ? squares : default;
                }

                signals[series.Signal] = (all, onTrack);
            }
        }

        return
        [
            .. signals.Where(entry => entry.Value.All.Count >= MinSamples)
                .OrderBy(entry => (entry.Key.System, entry.Key.Kind, !CarrierPair.IsUpper(entry.Key.Band), entry.Key.Band))
                .Select(entry => new SignalChange(
                    entry.Key, (entry.Value.OnTrack.Count >= MinSamples ? entry.Value.OnTrack : entry.Value.All).ChangePercent ?? 0)),
        ];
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
}
