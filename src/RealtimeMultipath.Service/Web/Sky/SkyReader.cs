using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Web.Sky;

/// <summary>One cell of a layer: see docs/api.md.</summary>
/// <param name="AzimuthDeg">Of its centre, as is the elevation.</param>
/// <param name="Value">Null where the map has nothing.</param>
/// <param name="OtherValue">The same of the map that it is compared with.</param>
/// <param name="Difference">The value less the other value. Null unless two maps are compared.</param>
internal readonly record struct SkyCell(double AzimuthDeg, double ElevationDeg, double? Value, double? OtherValue, double? Difference);

/// <summary>Reads a layer of one map, or the same layer of two, cell by cell.</summary>
internal sealed class SkyReader
{
    private readonly SkyLayer? _own;
    private readonly SkyLayer? _other;

    private SkyReader(IReadOnlyList<SkyLayerName> offered, SkyLayer? own, SkyLayer? other, bool isComparing)
    {
        SkyLayer finest = new[] { own, other }.OfType<SkyLayer>().MaxBy(layer => layer.Grid.Cells)!;
        _own = own;
        _other = other;
        Offered = offered;
        Name = finest.Name;
        Grid = finest.Grid;
        IsComparing = isComparing;
    }

    /// <summary>The layers that either map has.</summary>
    public IReadOnlyList<SkyLayerName> Offered { get; }

    public SkyLayerName Name { get; }

    /// <summary>Of two maps, the finer one's.</summary>
    public SkyGrid Grid { get; }

    public bool IsComparing { get; }

    /// <summary>Chooses the first layer that fits what is named.</summary>
    /// <param name="layer">Null for any.</param>
    /// <param name="signal">Null for any.</param>
    /// <returns>Null if neither map has such a layer.</returns>
    public static SkyReader? Of(MultipathMap map, MultipathMap? other, string? layer, string? signal)
    {
        SkyLayer[] ownLayers = [.. SkyLayer.AllOf(map)];
        SkyLayer[] otherLayers = other is null ? [] : [.. SkyLayer.AllOf(other)];
        SkyLayerName[] offered = [.. ownLayers.Concat(otherLayers).Select(one => one.Name).Distinct()];
        SkyLayerName? chosen = offered
            .Where(name => layer is null || name.Layer == layer)
            .FirstOrDefault(name => signal is null || name.Signal == signal);
        if (chosen is null)
        {
            return null;
        }

        return new SkyReader(
            offered,
            ownLayers.FirstOrDefault(one => one.Name == chosen),
            otherLayers.FirstOrDefault(one => one.Name == chosen),
            isComparing: other is not null);
    }

    /// <summary>The cell that holds a direction.</summary>
    public SkyCell CellAt(LookAngle look)
    {
        int sector = (Grid.Azimuth.IndexOf(look.AzimuthDegrees) + Grid.Azimuth.Count) % Grid.Azimuth.Count;
        int ring = Grid.Elevation.IndexOf(Math.Min(look.ElevationDegrees, Math.BitDecrement(90f)));
        LookAngle centre = new(Grid.Azimuth.Centre(sector), Grid.Elevation.Centre(ring));
        double? value = _own?.ValueAt(centre);
        double? otherValue = _other?.ValueAt(centre);
        double? difference = IsComparing ? Difference(Name.Layer, value, otherValue) : null;
        return new SkyCell(centre.AzimuthDegrees, centre.ElevationDegrees, value, otherValue, difference);
    }

    private static double? Difference(string layer, double? value, double? otherValue)
    {
        // Where a map has no phase or broad code, it subtracts nothing. A missing value of another layer is unknown, and not zero.
        bool isNothingZero = layer is SkyLayerName.Phase or SkyLayerName.Code;
        if (isNothingZero && (value is not null || otherValue is not null))
        {
            return (value ?? 0) - (otherValue ?? 0);
        }

        double? difference = value - otherValue;
        if (layer == SkyLayerName.TrackPhase && difference is { } cycles)
        {
            // These phases are known only within a cycle, so +0.45 and −0.45 lie a tenth apart.
            return cycles - Math.Round(cycles);
        }

        return difference;
    }
}
