namespace RealtimeMultipath.Maps;

/// <summary>The broad pattern of one signal's code error, which holds between the tracks too.</summary>
internal sealed record CodeLayer(SignalName Signal, SkyField Metres);

/// <summary>How much phase error is likely to remain on one band after correction, as a mean of absolute values.</summary>
/// <param name="OffTrackMillimetres">Where no mapped track passes. NaN where nothing was observed nearby.</param>
/// <param name="OnTrackShare">The share of that which remains right on a mapped track.</param>
internal sealed record TrustLayer(Band Band, SkyField OffTrackMillimetres, float OnTrackShare);

/// <summary>All that a map holds beside its phase grid. Only clean mounts use it.</summary>
/// <param name="Tracks">At most one for each system.</param>
/// <param name="Code">At most one for each signal.</param>
/// <param name="Trust">At most one for each band.</param>
internal sealed record MapLayers(IReadOnlyList<TrackLayer> Tracks, IReadOnlyList<CodeLayer> Code, IReadOnlyList<TrustLayer> Trust)
{
    public static MapLayers None { get; } = new([], [], []);

    public bool IsEmpty => Tracks.Count + Code.Count + Trust.Count == 0;

    public bool HasCode => Code.Count > 0 || Tracks.Any(tracks => tracks.Columns.Any(column => column.HasCode));

    public bool HasTrackPhase => Tracks.Any(tracks => tracks.Columns.Any(column => column.HasPhase));
}
