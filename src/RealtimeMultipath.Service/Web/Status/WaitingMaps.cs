using System.Collections.Concurrent;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>A map that has proved itself, and goes live once somebody approves it.</summary>
internal sealed record WaitingMap(string Mount, int Number, DateTimeOffset Made);

/// <summary>Finds the waiting maps of all stations. A page asks every few seconds, so a history is read only when it has changed.</summary>
internal sealed class WaitingMaps
{
    private readonly ConcurrentDictionary<string, KnownHistory> _known = [];

    /// <summary>The one that an approval without a number would make live.</summary>
    public static StoredMap? NewestIn(MapHistory history) =>
        history.Maps.LastOrDefault(map => MapActions.StillWaits(map, history));

    public IReadOnlyList<WaitingMap> Of(ServiceSettings settings)
    {
        List<WaitingMap> waiting = [];
        foreach (StationSettings station in settings.Stations)
        {
            if (MapStore.Find(settings, station) is { } store && WaitingIn(store) is { } map)
            {
                waiting.Add(new WaitingMap(station.Mount, map.Number, map.Made));
            }
        }

        return waiting;
    }

    private StoredMap? WaitingIn(MapStore store)
    {
        FileInfo file = new(store.HistoryPath);
        if (!file.Exists)
        {
            return null;
        }

        KnownHistory? known = _known.GetValueOrDefault(file.FullName);
        if (known is not null && known.Written == file.LastWriteTimeUtc && known.Bytes == file.Length)
        {
            return known.Waiting;
        }

        try
        {
            StoredMap? waiting = NewestIn(store.Read());
            _known[file.FullName] = new KnownHistory(file.LastWriteTimeUtc, file.Length, waiting);
            return waiting;
        }
        catch (InputException)
        {
            // The station's own page tells of a damaged history, which must not hide the other stations' maps.
            return null;
        }
    }

    private sealed record KnownHistory(DateTime Written, long Bytes, StoredMap? Waiting);
}
