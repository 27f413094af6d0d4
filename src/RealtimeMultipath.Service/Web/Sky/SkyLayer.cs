using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Web.Sky;

/// <summary>What a layer holds, and of what.</summary>
/// <param name="Layer">phase, track_phase, code, track_code or trust.</param>
/// <param name="Signal">A carrier such as L1, or a signal such as GPS 1C.</param>
internal sealed record SkyLayerName(string Layer, string Signal)
{
    public const string Phase = "phase";
    public const string TrackPhase = "track_phase";
    public const string Code = "code";
    public const string TrackCode = "track_code";
    public const string Trust = "trust";

    public string Unit => Layer switch
    {
        Phase or Trust => "mm",
        TrackPhase => "cycles",
        _ => "m",
    };
}

/// <summary>One layer of a map as cells of the sky, whichever way the map keeps it.</summary>
/// <param name="ValueAt">Null where the layer has nothing.</param>
internal sealed record SkyLayer(SkyLayerName Name, SkyGrid Grid, Func<LookAngle, double?> ValueAt)
{
    // A track has points and no cells. Cells of this size are just wider than a pixel of the whole sky, so that no track is missed.
    private static readonly SkyGrid TrackGrid = SkyGrid.Regular(0.5, 0.5);

    /// <summary>Every layer of a map, the phase grid's first. Listing them reads none of their values.</summary>
    public static IEnumerable<SkyLayer> AllOf(MultipathMap map)
    {
        MapLayers layers = map.Header.Layers;
        foreach (Band band in map.Bands)
        {
            yield return new SkyLayer(new(SkyLayerName.Phase, $"{band}"), map.Grid, look => PhaseMillimetres(map, band, look));
        }

        foreach ((TrackLayer tracks, TrackColumn column) in LayerStatistics.ColumnsOf(layers).Where(one => one.Column.HasPhase))
        {
            yield return AlongTracks(SkyLayerName.TrackPhase, tracks, column, sums => double.Atan2Pi(sums.Sine, sums.Cosine) / 2);
        }

        foreach (CodeLayer code in layers.Code)
        {
            yield return OfField(new(SkyLayerName.Code, $"{code.Signal}"), code.Metres);
        }

        foreach ((TrackLayer tracks, TrackColumn column) in LayerStatistics.ColumnsOf(layers).Where(one => one.Column.HasCode))
        {
            yield return AlongTracks(SkyLayerName.TrackCode, tracks, column, sums => sums.CodeMetres / sums.Weight);
        }

        foreach (TrustLayer trust in layers.Trust)
        {
            yield return OfField(new(SkyLayerName.Trust, $"{trust.Band}"), trust.OffTrackMillimetres);
        }
    }

    private static double? PhaseMillimetres(MultipathMap map, Band band, LookAngle look)
    {
        bool isBelowTheGrid = map.Grid.Elevation.IndexOf(look.ElevationDegrees) < 0;
        if (isBelowTheGrid || IsBlank(map, map.Grid.CellOf(look)))
        {
            return null;
        }

        return map.MillimetresAt(look, band);
    }

    // The service keeps a missing cell as zeros on every band. Zeros that border on values are where the multipath changes its sign.
    private static bool IsBlank(MultipathMap map, int cell)
    {
        int ringCells = map.Grid.Azimuth.Count;
        foreach (int near in (ReadOnlySpan<int>)[cell, cell - 1, cell + 1, cell - ringCells, cell + ringCells])
        {
            if (near >= 0 && near < map.Grid.Cells && !IsZeroOnEveryBand(map, near))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsZeroOnEveryBand(MultipathMap map, int cell)
    {
        for (int column = 0; column < map.Bands.Count; column++)
        {
            if (map.MillimetresOf(cell, column) != 0)
            {
                return false;
            }
        }

        return true;
    }

    // Cell by cell, since interpolation would paint over half of each cell that has no evidence.
    private static SkyLayer OfField(SkyLayerName name, SkyField field)
    {
        var grid = SkyGrid.Regular(field.StepDegrees, field.StepDegrees);
        return new SkyLayer(name, grid, look =>
        {
            float value = field.Values[grid.CellOf(look)];
            return float.IsNaN(value) ? null : value;
        });
    }

    private static SkyLayer AlongTracks(string layer, TrackLayer tracks, TrackColumn column, Func<TrackSums, double> meanOf)
    {
        Lazy<Dictionary<int, TrackSums>> cells = new(() => SumByCell(tracks, column));
        return new SkyLayer(
            new(layer, $"{column.Signal}"),
            TrackGrid,
            look => cells.Value.TryGetValue(TrackGrid.CellOf(look), out TrackSums sums) ? meanOf(sums) : null);
    }

    private static Dictionary<int, TrackSums> SumByCell(TrackLayer tracks, TrackColumn column)
    {
        Dictionary<int, TrackSums> cells = [];
        for (int point = 0; point < column.Length; point++)
        {
            if (column.Weights[point] > 0)
            {
                int cell = TrackGrid.CellOf(tracks.DirectionOf(point));
                TrackSums sums = cells.GetValueOrDefault(cell);
                column.AddTo(ref sums, point, nearness: 1);
                cells[cell] = sums;
            }
        }

        return cells;
    }
}
