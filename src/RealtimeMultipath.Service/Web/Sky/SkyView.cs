using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Service.Web.Sky;

/// <summary>A map that the sky plot can show.</summary>
/// <param name="Id">"live" for the station's present map, and otherwise its number.</param>
/// <param name="Number">Null for a map that the configuration names.</param>
/// <param name="Version">It changes when the same id comes to stand for another map.</param>
internal sealed record SkyMap(string Id, int? Number, DateTimeOffset? Made, bool IsWaiting, string? Version)
{
    public const string LiveId = "live";
}

/// <summary>A station's maps, and what the watchdog has withdrawn of the live one: see docs/api.md.</summary>
/// <param name="Maps">The live one first, and then the newest.</param>
/// <param name="Problem">Why the stored maps are not listed, if they cannot be.</param>
internal sealed record SkyView(IReadOnlyList<SkyMap> Maps, IReadOnlyList<SkyArea> Withdrawn, bool IsAllWithdrawn, string? Problem)
{
    public static SkyView Of(ServiceSettings service, Station station)
    {
        StationSettings settings = station.Settings;
        StoredMap? live = settings.MapOrigin?.Stored;
        List<SkyMap> maps = [];
        if (settings.Map is not null)
        {
            maps.Add(new SkyMap(SkyMap.LiveId, live?.Number, live?.Made, IsWaiting: false, settings.MapOrigin?.Sha256));
        }

        string? problem = null;
        try
        {
            MapHistory history = MapStore.Find(service, settings)?.Read() ?? MapHistory.Empty;
            maps.AddRange(history.Maps
                .Where(map => map.Number != live?.Number)
                .OrderByDescending(map => map.Number)
                .Select(map => new SkyMap($"{map.Number}", map.Number, map.Made, map == WaitingMaps.NewestIn(history), $"{map.Made:O}")));
        }
        catch (InputException e)
        {
            // The live map is in memory, and can be shown all the same.
            problem = e.Message;
        }

        Withdrawal withdrawal = station.WithdrawalOf(settings);
        SkyPart withdrawn = withdrawal.IsWhole ? SkyPart.Whole : withdrawal.Changed;
        return new SkyView(maps, withdrawn.ToAreas(), withdrawn == SkyPart.Whole, problem);
    }
}
