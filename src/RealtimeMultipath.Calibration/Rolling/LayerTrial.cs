using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>What a rover said of one layer.</summary>
/// <param name="With">Its fixes with the layer.</param>
/// <param name="Without">Those with the same map, less that layer.</param>
internal sealed record LayerVerdict(string Layer, FixSeries With, FixSeries Without)
{
    /// <summary>A layer need not prove a gain here. It goes only if it clearly does harm.</summary>
    public bool IsStripped => With.IsWorseThan(Without);

    public override string ToString() => $"{Layer} {Without} to {With}, {(IsStripped ? "stripped" : "kept")}";
}

/// <summary>A new map, less the layers that make a rover's held-out fixes worse.</summary>
/// <param name="Map">Null if nothing is left of it.</param>
internal sealed record LayerTrial(MultipathMap? Map, IReadOnlyList<LayerVerdict> Verdicts)
{
    // Trust comes last, since it says how large an error the other layers leave.
    private static readonly Layer[] Layers =
    [
        new("phase", IsOrdinary: true, map => map.Bands.Count > 0, WithoutGrid),
        new("code", IsOrdinary: false, map => map.Header.Layers.HasCode, WithoutCode),
        new("track phase", IsOrdinary: false, map => map.Header.Layers.HasTrackPhase, WithoutTrackPhase),
        new("trust", IsOrdinary: false, map => map.Header.Layers.Trust.Count > 0, map => map.With(map.Header.Layers with { Trust = [] })),
    ];

    /// <summary>Tries each layer in turn: the map as it stands by then, against the same map without that layer.</summary>
    public static LayerTrial Run(MultipathMap map, HeldOutRover rover)
    {
        List<LayerVerdict> verdicts = [];
        MultipathMap kept = map;
        foreach (Layer layer in Layers)
        {
            if (!layer.IsIn(kept))
            {
                continue;
            }

            MultipathMap without = layer.Strip(kept);
            Func<MultipathMap, FixSeries> fixesWith = layer.IsOrdinary ? rover.OnOrdinaryMount : rover.OnCleanMount;
            LayerVerdict verdict = new(layer.Name, With: fixesWith(kept), Without: fixesWith(without));
            verdicts.Add(verdict);
            if (verdict.IsStripped)
            {
                kept = without;
            }
        }

        bool hasAnyLayer = Array.Exists(Layers, layer => layer.IsIn(kept));
        return new LayerTrial(hasAnyLayer ? kept : null, verdicts);
    }

    public static MultipathMap WithoutGrid(MultipathMap map) => MultipathMap.WithoutPhase(map.Header);

    private static MultipathMap WithoutCode(MultipathMap map) =>
        map.With(WithColumns(map.Header.Layers, column => column.WithoutCode()) with { Code = [] });

    private static MultipathMap WithoutTrackPhase(MultipathMap map) =>
        map.With(WithColumns(map.Header.Layers, column => column.WithoutPhase()));

    private static MapLayers WithColumns(MapLayers layers, Func<TrackColumn, TrackColumn> change) => layers with
    {
        Tracks =
        [
            .. from tracks in layers.Tracks
               let columns = tracks.Columns.Select(change).Where(column => column.HasCode || column.HasPhase).ToArray()
               where columns.Length > 0
               select new TrackLayer(tracks.System, tracks.WidthDegrees, [.. tracks.Azimuths], [.. tracks.Elevations], columns),
        ],
    };

    /// <param name="IsOrdinary">It is judged on an ordinary mount. The others act only on a clean one.</param>
    private sealed record Layer(string Name, bool IsOrdinary, Predicate<MultipathMap> IsIn, Func<MultipathMap, MultipathMap> Strip);
}
