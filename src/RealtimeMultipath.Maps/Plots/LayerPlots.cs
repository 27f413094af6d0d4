namespace RealtimeMultipath.Maps.Plots;

/// <summary>A map's layers as sky plots. The sky stays grey where a layer has no evidence.</summary>
internal static class LayerPlots
{
    private static readonly double[] RoundLimits = [0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 15, 20, 30, 50, 100, 300, 1000];

    /// <summary>Each kind of layer starts a row. Its plots share one scale, so that signals can be compared.</summary>
    public static IEnumerable<string[]> RowsOf(MapLayers layers)
    {
        IEnumerable<string>[] kinds = [TrackPhases(layers), TrackCodes(layers), BroadCodes(layers), Trust(layers)];
        return kinds.SelectMany(plots => plots.Chunk(MapPlots.PerRow));
    }

    private static IEnumerable<string> TrackPhases(MapLayers layers) =>
        from one in LayerStatistics.ColumnsOf(layers)
        where one.Column.HasPhase
        select SkyPlot.Draw(
            $"{one.Column.Signal} phase along tracks",
            LayerStatistics.PhaseCycles(one.Tracks, one.Column),
            new ColourScale(-0.5, 0.5, "cycles"));

    private static IEnumerable<string> TrackCodes(MapLayers layers)
    {
        (SignalName Signal, SkySample[] Samples)[] codes =
        [
            .. LayerStatistics.ColumnsOf(layers).Where(one => one.Column.HasCode)
                .Select(one => (one.Column.Signal, LayerStatistics.CodeMetres(one.Tracks, one.Column))),
        ];
        double limit = LimitOf(codes.SelectMany(code => code.Samples));
        return codes.Select(code => SkyPlot.Draw($"{code.Signal} code along tracks", code.Samples, new ColourScale(-limit, limit, "m")));
    }

    private static IEnumerable<string> BroadCodes(MapLayers layers)
    {
        double limit = LimitOf(layers.Code.SelectMany(code => LayerStatistics.SamplesOf(code.Metres)));
        return layers.Code.Select(code => Draw($"{code.Signal} code, broad pattern", code.Metres, new ColourScale(-limit, limit, "m")));
    }

    private static IEnumerable<string> Trust(MapLayers layers)
    {
        double limit = LimitOf(layers.Trust.SelectMany(trust => LayerStatistics.SamplesOf(trust.OffTrackMillimetres)));
        ColourScale scale = new(0, limit, "mm; grey: no evidence");
        return layers.Trust.Select(trust => Draw($"{trust.Band} trust: error left off tracks", trust.OffTrackMillimetres, scale));
    }

    // Cell by cell, since interpolation would paint over half of each cell that has no evidence.
    private static string Draw(string title, SkyField field, ColourScale scale)
    {
        double?[] values = [.. field.Values.ToArray().Select(value => float.IsNaN(value) ? (double?)null : value)];
        return SkyPlot.Draw(title, SkyGrid.Regular(field.StepDegrees, field.StepDegrees), values, scale, lines: []);
    }

    // The wildest twentieth is left beyond the scale, since it would wash out the rest.
    private static double LimitOf(IEnumerable<SkySample> samples)
    {
        double[] sizes = [.. samples.Select(sample => Math.Abs(sample.Value))];
        Array.Sort(sizes);
        double usual = sizes.ElementAtOrDefault((int)(sizes.Length * 0.95));
        return RoundLimits.FirstOrDefault(limit => limit >= usual, RoundLimits[^1]);
    }
}
