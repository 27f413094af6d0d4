namespace RealtimeMultipath.Service.Promotion;

/// <summary>What a person asks of a station's maps.</summary>
/// <param name="Number">The map to approve or pin; null for the default.</param>
/// <param name="SeenRevision">The <see cref="MapHistory.Revision"/> that the person saw; null to act on whatever is there.</param>
internal sealed record MapRequest(MapAction Action, int? Number = null, string? SeenRevision = null);

/// <summary>What each of a person's actions does to a history. These rules touch no file.</summary>
internal static class MapActions
{
    /// <param name="station">Its name, for messages.</param>
    /// <exception cref="InputException">The request cannot be met, or was made in view of a state that has passed.</exception>
    public static MapHistory Apply(MapHistory history, MapRequest request, string station)
    {
        if (request.SeenRevision is { } seen && seen != history.Revision)
        {
            throw new InputException(
                $"{station}: nothing was done, because its maps have changed since you looked. {ChangeWords.Standing(history)}.");
        }

        if (request.Number is { } number && number != MapHistory.NoMap && history.Find(number) is null)
        {
            throw new InputException($"{station} has no map {number}. 'rtmultipath map list' shows its maps.");
        }

        return request.Action switch
        {
            MapAction.Approve => Approve(history, request.Number, station),
            MapAction.Pin => Pin(history, request.Number),
            MapAction.Unpin => history with { Pinned = false },
            MapAction.Rollback => RollBack(history, station),
            _ => throw new ArgumentOutOfRangeException(nameof(request), "Only calibration promotes and retires."),
        };
    }

    /// <summary>Whether the request names a map that is to be live, whose file must then be sound.</summary>
    public static bool ChoosesMap(MapRequest request) =>
        request.Action is MapAction.Approve or MapAction.Rollback || request.Number is not null;

    /// <summary>A map that won waits no longer once a later one has gone live.</summary>
    public static bool StillWaits(StoredMap map, MapHistory history) =>
        map.Status == MapStatus.Waiting && map.Number >= (history.Live ?? MapHistory.NoMap);

    // An approval hands the station back to calibration, so it lifts a pin.
    private static MapHistory Approve(MapHistory history, int? number, string station)
    {
        int chosen = number
            ?? history.Maps.LastOrDefault(map => StillWaits(map, history))?.Number
            ?? throw new InputException($"{station}: no map waits for approval.");
        return history.WithLive(chosen) with { Pinned = false };
    }

    private static MapHistory Pin(MapHistory history, int? number)
    {
        MapHistory chosen = number is null ? history : history.WithLive(number.Value);
        return chosen with { Pinned = true };
    }

    // Without the pin, the next calibration would undo it.
    private static MapHistory RollBack(MapHistory history, string station)
    {
        if (history.Applied.Count == 0)
        {
            throw new InputException($"{station}: there is nothing to roll back.");
        }

        return history with { Applied = [.. history.Applied.SkipLast(1)], Pinned = true };
    }
}
