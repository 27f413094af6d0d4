using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>
/// The layers of a site under trees or beside edges. Its errors are many times the noise, so each track is believed as it was seen.
/// One day cannot test that, since no track is flown twice in it. With more, a signal that the latest day refutes is left out.
/// </summary>
internal static class DiffractedMap
{
    private const int MinTestPoints = 500;

    // Only GPS repeats its tracks daily, so the other systems' points grow with each day. This bounds the file at about 15 MB.
    private const int MaxPointsPerSystem = 400_000;

    /// <param name="days">In order of date.</param>
    /// <param name="provenBands">Those whose phase grid has passed its own test. No other gets a phase along the tracks.</param>
    public static (MapLayers Layers, CodeGain[] Gains) Of(IReadOnlyList<MapLayers> days, IReadOnlyList<Band> provenBands)
    {
        HeldOutTracks test = new();
        List<TrackLayer> tracks = [];
        foreach (IGrouping<GnssSystem, TrackLayer> system in days.SelectMany(day => day.Tracks).GroupBy(layer => layer.System))
        {
            TrackLayer[] layers = [.. system];
            if (layers.Length > 1)
            {
                test.Add(TrackBins.Merge(layers[..^1], DayLayers.FineWidthDegrees), layers[^1]);
            }

            TrackLayer merged = MergeLatest(layers);
            tracks.Add(merged.With(merged.Columns.Select(column => Unrefuted(column, test, provenBands))));
        }

        SignalName[] tested =
            [.. tracks.SelectMany(layer => layer.Columns).Select(column => column.Signal).Where(signal => IsTested(signal, test))];
        IEnumerable<CodeLayer> code = days.SelectMany(day => day.Code)
            .GroupBy(layer => layer.Signal, layer => layer.Metres)
            .Where(signal => !IsCodeRefuted(signal.Key, test))
            .Select(signal => new CodeLayer(signal.Key, BroadSums.Mean([.. signal])));
        IEnumerable<TrustLayer> trust = days.SelectMany(day => day.Trust)
            .GroupBy(layer => layer.Band)
            .Select(band => TrustOf([.. band], [.. tested.Where(signal => signal.Band == band.Key).Select(test.PhaseShareLeft)]));
        IEnumerable<CodeGain> gains = tested.Select(signal => new CodeGain(signal, test.CodeGain(signal, scale: 1)));
        return (new MapLayers(tracks, [.. code], [.. trust]), [.. gains.Where(gain => gain.Share > 0)]);
    }

    private static bool IsTested(SignalName signal, HeldOutTracks test) => test.CoveredPoints(signal) >= MinTestPoints;

    private static bool IsCodeRefuted(SignalName signal, HeldOutTracks test) => IsTested(signal, test) && test.CodeGain(signal, 1) <= 0;

    private static TrackLayer MergeLatest(TrackLayer[] days)
    {
        TrackLayer merged = days[^1];
        for (int day = days.Length - 2; day >= 0; day--)
        {
            TrackLayer larger = TrackBins.Merge([merged, days[day]], DayLayers.FineWidthDegrees);
            if (larger.Azimuths.Length > MaxPointsPerSystem)
            {
                break;
            }

            merged = larger;
        }

        return merged;
    }

    private static TrackColumn Unrefuted(TrackColumn column, HeldOutTracks test, IReadOnlyList<Band> provenBands)
    {
        SignalName signal = column.Signal;
        bool isPhaseRefuted = IsTested(signal, test) && test.PhaseShareLeft(signal) >= 1;
        bool keepsPhase = provenBands.Contains(signal.Band) && !isPhaseRefuted;
        TrackColumn kept = keepsPhase ? column : column.WithoutPhase();
        return IsCodeRefuted(signal, test) ? kept.WithoutCode() : kept;
    }

    private static TrustLayer TrustOf(TrustLayer[] days, double[] sharesLeft) => new(
        days[0].Band,
        BroadSums.Mean([.. days.Select(day => day.OffTrackMillimetres)]),
        (float)Math.Min(1, sharesLeft.Where(double.IsFinite).DefaultIfEmpty(days[0].OnTrackShare).Min()));
}
