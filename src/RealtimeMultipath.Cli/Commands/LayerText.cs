using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>A map's layers in words, for the <c>map</c> commands.</summary>
internal static class LayerText
{
    public static string Table(MapLayers layers)
    {
        if (layers.IsEmpty)
        {
            return "It has no layers of code or trust for a clean mount.\n";
        }

        IEnumerable<string[]> rows = LayerStatistics.Of(layers)
            .Select(layer => new[] { NameOf(layer.Kind), layer.Subject, RmsOf(layer), EvidenceOf(layer) });
        return TextTable.Of(["Layer for a clean mount", "Of", "RMS", "Evidence"], rows);
    }

    public static string SideBySide(MapLayers first, MapLayers second)
    {
        LayerFigures[] ofFirst = [.. LayerStatistics.Of(first)];
        LayerFigures[] ofSecond = [.. LayerStatistics.Of(second)];
        IEnumerable<string[]> rows = ofFirst.UnionBy(ofSecond, layer => (layer.Kind, layer.Subject))
            .OrderBy(layer => layer.Kind)
            .Select(layer => new[] { NameOf(layer.Kind), layer.Subject, Cell(ofFirst, layer), Cell(ofSecond, layer) });
        return TextTable.Of(["Layer for a clean mount", "Of", "First RMS and evidence", "Second RMS and evidence"], rows);
    }

    /// <summary>As in "code along tracks, trust".</summary>
    public static string Kinds(MapLayers layers) =>
        string.Join(", ", LayerStatistics.Of(layers).Select(layer => NameOf(layer.Kind)).Distinct());

    private static string Cell(LayerFigures[] layers, LayerFigures wanted) =>
        Array.Find(layers, layer => layer.Kind == wanted.Kind && layer.Subject == wanted.Subject) is { } found
            ? $"{RmsOf(found)}, {EvidenceOf(found)}"
            : "none";

    private static string NameOf(LayerKind kind) => kind switch
    {
        LayerKind.TrackPhase => "phase along tracks",
        LayerKind.TrackCode => "code along tracks",
        LayerKind.BroadCode => "broad code pattern",
        _ => "trust (error left off tracks)",
    };

    private static string RmsOf(LayerFigures layer) => layer.Kind switch
    {
        LayerKind.TrackPhase => $"{layer.Rms:0.000} cycles",
        LayerKind.Trust => $"{layer.Rms:0.0} mm",
        _ => $"{layer.Rms:0.00} m",
    };

    private static string EvidenceOf(LayerFigures layer) =>
        layer.Points is { } points ? $"{points} points" : $"{layer.SkyShare:0 %} of the sky";
}
