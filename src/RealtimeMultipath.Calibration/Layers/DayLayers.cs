using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>
/// One day's errors as a map's layers, with nothing validated yet. A day is diffracted if so many of its phases are beyond a quarter
/// cycle that a smooth grid cannot hold them. Only such a day has phases along its tracks, a broad code pattern and a trust layer.
/// </summary>
internal static class DayLayers
{
    /// <summary>The width over which the errors under trees stay alike, and the finest of any layer.</summary>
    public const float FineWidthDegrees = 0.06f;

    // A day is diffracted if more than this share of its phase errors are over a quarter cycle. A reflection that is weaker than the
    // direct signal cannot move a phase so far.
    private const double DiffractedShare = 0.01;
    private const double MaxReflectedCycles = 0.25;
    private const double RoverMaskDegrees = 15;

    private const double BroadCodeWidthDegrees = 4;
    private const float MaxBroadCodeMetres = 10;
    private const double TrustWidthDegrees = 1.5;

    // What is left on a track that has been seen once, as measured at a base under trees. A second day tells the site's own.
    private const float UsualOnTrackShare = 0.5f;

    public static bool IsDiffracted(MapLayers day) => day.HasTrackPhase;

    public static MapLayers Of(DayErrors day)
    {
        TrackLayer[] tracks = TrackBins.Of(day, FineWidthDegrees);
        if (!HasWoundPhases(day))
        {
            return new MapLayers([.. tracks.Select(layer => layer.With(layer.Columns.Select(column => column.WithoutPhase())))], [], []);
        }

        CodeLayer[] code = InParallel.Map([.. day.Signals], signal => BroadCodeOf(signal.Key, signal.Value, day.IntervalSeconds));
        IEnumerable<TrustLayer> trust = day.Signals
            .GroupBy(signal => signal.Key.Band, signal => signal.Value)
            .Select(band => TrustOf(band.Key, band.SelectMany(samples => samples)));
        return new MapLayers(tracks, code, [.. trust]);
    }

    private static bool HasWoundPhases(DayErrors day)
    {
        IEnumerable<ErrorSample> phases = day.Signals.Values.SelectMany(samples => samples)
            .Where(sample => sample.ElevationDegrees >= RoverMaskDegrees && !float.IsNaN(sample.PhaseCycles));
        return phases.Count(sample => Math.Abs(sample.PhaseCycles) > MaxReflectedCycles) > DiffractedShare * phases.Count();
    }

    // A clean mount sends only the signals that are sound enough, so each sample counts by its soundness, and faint ones hardly do.
    private static CodeLayer BroadCodeOf(SignalName signal, ErrorSample[] samples, int intervalSeconds)
    {
        BroadSums sums = new();
        foreach (ErrorSample sample in samples)
        {
            sums.Add(sample.Look, Math.Clamp(sample.CodeMetres, -MaxBroadCodeMetres, MaxBroadCodeMetres), sample.Soundness);
        }

        // Directions with little data are drawn toward zero, which counts as much as 15 s of a sound signal.
        return new CodeLayer(signal, sums.Smooth(BroadCodeWidthDegrees, zeroWeight: 15.0 / intervalSeconds));
    }

    private static TrustLayer TrustOf(Band band, IEnumerable<ErrorSample> samples)
    {
        BroadSums sums = new();
        foreach (ErrorSample sample in samples.Where(sample => !float.IsNaN(sample.PhaseCycles)))
        {
            sums.Add(sample.Look, Math.Abs(sample.PhaseCycles) * band.WavelengthMetres() * 1000, weight: 1);
        }

        return new TrustLayer(band, sums.Smooth(TrustWidthDegrees, zeroWeight: 0), UsualOnTrackShare);
    }
}
