using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>The map that a station is to have, and the one that it has meanwhile.</summary>
/// <param name="Wanted">Null if its history cannot be read, or it is to have none.</param>
/// <param name="Stored">What calibration knows of the wanted one.</param>
/// <param name="Settled">The last one whose outcome was taken and told.</param>
/// <param name="InUse">The last one that was good.</param>
internal sealed record StationMap(MapJob? Wanted, StoredMap? Stored, MapJob? Settled, MapJob? InUse, MapOrigin? Origin)
{
    public bool IsAwaited => Wanted is not null && Wanted != Settled;

    /// <summary>What tells a map from any other across restarts.</summary>
    public static ulong KeyOf(MapOrigin? origin) => origin is null ? 0 : BitConverter.ToUInt64(Convert.FromHexString(origin.Sha256));

    /// <summary>With the outcome of the wanted one, which is done.</summary>
    public StationMap Settle() => Wanted!.Origin is { } origin
        ? this with { Settled = Wanted, InUse = Wanted, Origin = origin with { Stored = Stored } }
        : this with { Settled = Wanted };

    public StationSettings ApplyTo(StationSettings station) => station with
    {
        Map = InUse?.Map ?? station.Map,
        MapOrigin = Origin ?? station.MapOrigin,
        Corrector = station.Corrector with { IsMapLoading = IsAwaited && InUse is null, MapKey = KeyOf(Origin) },
    };

    /// <summary>For the map of the station's trial mount.</summary>
    public StationSettings ApplyToTrialOf(StationSettings station) =>
        station with { Trial = station.Trial! with { Candidate = InUse?.Map, Origin = Origin } };
}
