namespace RealtimeMultipath.Maps;

internal enum LayerKind
{
    TrackPhase,
    TrackCode,
    BroadCode,
    Trust,
}

/// <summary>One layer of one signal or band, in figures.</summary>
/// <param name="Subject">The signal or band, as people write it.</param>
/// <param name="Rms">In cycles for a phase, metres for a code, and millimetres for trust.</param>
/// <param name="Points">How many hold evidence, in a layer along the tracks.</param>
/// <param name="SkyShare">The part of the sky's area that holds evidence, in any other layer.</param>
internal sealed record LayerFigures(LayerKind Kind, string Subject, double Rms, int? Points = null, double? SkyShare = null);

/// <summary>A value in one direction, and the evidence or the area that stands behind it.</summary>
internal readonly record struct SkySample(LookAngle Look, double Value, double Weight);

/// <summary>Figures about a map's layers, and the samples that they and the plots are made from.</summary>
internal static class LayerStatistics
{
    public static IEnumerable<LayerFigures> Of(MapLayers layers)
    {
        foreach ((TrackLayer tracks, TrackColumn column) in ColumnsOf(layers).Where(one => one.Column.HasPhase))
        {
            yield return AlongTracks(LayerKind.TrackPhase, column, PhaseCycles(tracks, column));
        }

        foreach ((TrackLayer tracks, TrackColumn column) in ColumnsOf(layers).Where(one => one.Column.HasCode))
        {
            yield return AlongTracks(LayerKind.TrackCode, column, CodeMetres(tracks, column));
        }

        foreach (CodeLayer code in layers.Code)
        {
            yield return OverSky(LayerKind.BroadCode, $"{code.Signal}", code.Metres);
        }

        foreach (TrustLayer trust in layers.Trust)
        {
            yield return OverSky(LayerKind.Trust, $"{trust.Band}", trust.OffTrackMillimetres);
        }
    }

    public static IEnumerable<(TrackLayer Tracks, TrackColumn Column)> ColumnsOf(MapLayers layers) =>
        layers.Tracks.SelectMany(tracks => tracks.Columns, (tracks, column) => (tracks, column));

    public static SkySample[] PhaseCycles(TrackLayer tracks, TrackColumn column) =>
        SamplesOf(tracks, column, point => double.Atan2Pi(column.Sines[point], column.Cosines[point]) / 2);

    public static SkySample[] CodeMetres(TrackLayer tracks, TrackColumn column) =>
        SamplesOf(tracks, column, point => column.Codes[point] / TrackColumn.CountsPerCodeMetre);

    /// <summary>The cells that hold evidence, each weighted by its share of the sky's area.</summary>
    public static SkySample[] SamplesOf(SkyField field)
    {
        var grid = SkyGrid.Regular(field.StepDegrees, field.StepDegrees);
        LookAngle[] centres = [.. Enumerable.Range(0, grid.Cells).Select(grid.Centre)];
        static double AreaAt(LookAngle look) => double.CosPi(look.ElevationDegrees / 180);
        double sky = centres.Sum(AreaAt);
        return
        [
            .. centres.Select((look, cell) => new SkySample(look, field.Values[cell], AreaAt(look) / sky))
                .Where(sample => !double.IsNaN(sample.Value)),
        ];
    }

    private static SkySample[] SamplesOf(TrackLayer tracks, TrackColumn column, Func<int, double> valueOf) =>
    [
        .. Enumerable.Range(0, column.Length)
            .Where(point => column.Weights[point] > 0)
            .Select(point => new SkySample(tracks.DirectionOf(point), valueOf(point), column.Weights[point])),
    ];

    private static LayerFigures AlongTracks(LayerKind kind, TrackColumn column, SkySample[] samples) =>
        new(kind, $"{column.Signal}", RmsOf(samples), Points: samples.Length);

    private static LayerFigures OverSky(LayerKind kind, string subject, SkyField field)
    {
        SkySample[] samples = SamplesOf(field);
        return new LayerFigures(kind, subject, RmsOf(samples), SkyShare: samples.Sum(sample => sample.Weight));
    }

    private static double RmsOf(SkySample[] samples) => samples.Length == 0
        ? 0
        : Math.Sqrt(samples.Sum(sample => sample.Weight * sample.Value * sample.Value) / samples.Sum(sample => sample.Weight));
}
