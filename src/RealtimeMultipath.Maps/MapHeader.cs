namespace RealtimeMultipath.Maps;

public enum MapLookup
{
    /// <summary>Interpolates between cell centres.</summary>
    Bilinear,

    /// <summary>One value for the whole cell, as in Wanninger and May (2000).</summary>
    Cell,
}

/// <summary>What a map says about itself.</summary>
public sealed record MapHeader
{
    public string? Station { get; init; }

    public Ecef? Position { get; init; }

    /// <summary>What the station said of itself when it was calibrated, if that was far from <see cref="Position"/>.</summary>
    public Ecef? StatedPosition { get; init; }

    public string? Antenna { get; init; }

    public MapLookup Lookup { get; init; }

    /// <summary>Null in a map that was not made from observations.</summary>
    public SignalPattern? Pattern { get; init; }

    /// <summary>What a clean mount uses beside the phase grid. A CSV file has no room for it.</summary>
    internal MapLayers Layers { get; init; } = MapLayers.None;

    /// <summary>Other keys, such as a calibration's provenance, in the order of the file.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Notes { get; init; } = [];
}
