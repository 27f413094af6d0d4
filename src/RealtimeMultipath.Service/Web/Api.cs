using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps.Plots;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.Service.Web;

/// <summary>The routes under /api/v1: see docs/api.md.</summary>
internal sealed partial class Api(ServiceView view, WebAccess access, ILogger logger)
{
    // A report has styles and pictures of its own inside it, and may come from anywhere.
    private const string DocumentPolicy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    private static readonly FileLimit ReportLimit = new("a report", 256, HasLines: false);

    public static IResult Error(int status, string words) => Results.Json(new ApiError(words), ApiJson.Default, statusCode: status);

    public void Map(IEndpointRouteBuilder routes)
    {
        const string Station = "/api/v1/stations/{mount}";
        routes.MapGet("/api/v1/status", context => Json(view.Status).ExecuteAsync(context));
        routes.MapGet(Station, Answer(context => Json(view.Detail(Mount(context)))));
        routes.MapGet($"{Station}/maps", OfStation((station, _) => Json(StationViews.Maps(view.Settings, station))));
        routes.MapGet($"{Station}/sky/{{band}}.svg", OfStation(Sky));
        routes.MapGet($"{Station}/report", OfStation(Report));
        routes.MapGet($"{Station}/rovers", access.Guard(Answer(context => Json(view.RoversOf(Mount(context))))));
        routes.MapPost($"{Station}/maps/{{action}}", access.Guard(OfStation(Act)));
    }

    private static string Mount(HttpContext context) => (string)context.GetRouteValue("mount")!;

    private static IResult Json<T>(T? value) => value is null ? NoStation() : Results.Json(value, ApiJson.Default);

    private static IResult NoStation() => Error(StatusCodes.Status404NotFound, "There is no such station here. Case matters.");

    private static RequestDelegate Answer(Func<HttpContext, IResult> answer) => context =>
    {
        try
        {
            return answer(context).ExecuteAsync(context);
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            return Error(StatusCodes.Status409Conflict, e.Message).ExecuteAsync(context);
        }
    };

    private static IResult Sky(StationSettings station, HttpContext context)
    {
        string name = (string)context.GetRouteValue("band")!;
        context.Response.Headers.ContentSecurityPolicy = DocumentPolicy;
        return station.Map is { } map && map.Bands.Where(band => $"{band}" == name).ToArray() is [Band mapped]
            ? Results.Text(MapPlots.OfBand(map, mapped), "image/svg+xml")
            : Error(StatusCodes.Status404NotFound, "The station's map has no such band.");
    }

    private RequestDelegate OfStation(Func<StationSettings, HttpContext, IResult> answer) =>
        Answer(context => view.Stations.Find(Mount(context)) is { } station ? answer(station.Settings, context) : NoStation());

    private IResult Report(StationSettings station, HttpContext context)
    {
        context.Response.Headers.ContentSecurityPolicy = DocumentPolicy;
        return StationViews.ReportPath(view.Settings, station) is { } path
            ? Results.Bytes(ReportLimit.Read(path), "text/html; charset=utf-8")
            : Error(StatusCodes.Status404NotFound, "No calibration has left a report for this station.");
    }

    private IResult Act(StationSettings station, HttpContext context)
    {
        (string action, string? text) = ((string)context.GetRouteValue("action")!, context.Request.Query["number"]);
        int? number = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int given) ? given : null;
        Func<MapStore, MapHistory>? change = (action, text is null || number is not null) switch
        {
            ("approve", true) => store => store.Approve(number),
            ("pin", true) => store => store.Pin(number),
            ("unpin", _) when text is null => store => store.Unpin(),
            ("rollback", _) when text is null => store => store.RollBack(),
            _ => null,
        };
        if (change is null)
        {
            return Error(
                StatusCodes.Status400BadRequest, "The actions are approve and pin, which may have ?number=N, and unpin and rollback.");
        }

        MapHistory history = change(MapStore.Of(view.Settings, station));
        LogAction(station.Mount, action, history.Live, context.Items[typeof(User)] is User user ? user.Name : "this machine");
        return Json(StationViews.Maps(view.Settings, station));
    }

    [LoggerMessage(LogLevel.Information, "{Mount}: {Action} on the web page by {User}; live map: {Live}")]
    private partial void LogAction(string mount, string action, int? live, string user);
}
