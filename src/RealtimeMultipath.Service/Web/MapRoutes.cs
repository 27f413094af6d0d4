using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Service.Web;

/// <summary>What the routes for a station's maps need beyond the store: reading a request, and keeping names from strangers.</summary>
internal static class MapRoutes
{
    public const string Usage =
        "The actions are approve and pin, which may have ?number=N, and unpin and rollback. Each may have ?seen=REVISION.";

    /// <returns>Null if the request is none of <see cref="Usage"/>.</returns>
    public static MapRequest? RequestOf(HttpContext context)
    {
        string? numberText = context.Request.Query["number"];
        string? seen = context.Request.Query["seen"];
        bool isNumbered = int.TryParse(numberText, NumberStyles.None, CultureInfo.InvariantCulture, out int given);
        if (numberText is not null && !isNumbered)
        {
            return null;
        }

        int? number = isNumbered ? given : null;
        return (string?)context.GetRouteValue("action") switch
        {
            "approve" => new MapRequest(MapAction.Approve, number, seen),
            "pin" => new MapRequest(MapAction.Pin, number, seen),
            "unpin" when !isNumbered => new MapRequest(MapAction.Unpin, SeenRevision: seen),
            "rollback" when !isNumbered => new MapRequest(MapAction.Rollback, SeenRevision: seen),
            _ => null,
        };
    }

    /// <summary>A user's name is half of a login, so only those who have one may see it.</summary>
    public static StationMaps WithoutNames(StationMaps maps)
    {
        static MapChange Nameless(MapChange change) => change.User is null ? change : change with { User = "a user" };

        IReadOnlyList<MapChange>? changes = maps.History?.Changes?.Select(Nameless).ToArray();
        return maps with
        {
            History = maps.History is { } history ? history with { Changes = changes } : null,
            Journal = [.. maps.Journal.Select(entry => entry.Change is { } change ? entry with { Change = Nameless(change) } : entry)],
        };
    }
}
