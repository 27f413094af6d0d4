using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RealtimeMultipath.Maps.Plots;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Web.Sky;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Service.Web;

/// <summary>The routes of the API, the metrics and the health checks: see docs/api.md.</summary>
internal sealed partial class Routes(ServiceView view, WebAccess access, TimeProvider time, ILogger logger)
{
    // A report has styles and pictures of its own inside it, and may come from anywhere.
    private const string DocumentPolicy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    private static readonly FileLimit ReportLimit = new("a report", 256, HasLines: false);

    private readonly ServiceRanking _ranking = new();
    private readonly SkyRoutes _sky = new(view, time);
    private readonly WaitingMaps _waitingMaps = new();

    public static IResult Error(int status, string words) => Results.Json(new ApiError(words), ApiJson.Default, statusCode: status);

    public void Map(IEndpointRouteBuilder routes)
    {
        const string Station = "/api/v1/stations/{mount}";
        routes.MapGet("/api/v1/status", context => Json(view.Status).ExecuteAsync(context));
        routes.MapGet("/api/v1/ranking", Answer(_ => Ranking()));
        routes.MapGet("/api/v1/waiting-maps", Answer(_ => Json(_waitingMaps.Of(view.Settings))));
        routes.MapGet(Station, Answer(context => Json(view.Detail(Mount(context)))));
        routes.MapGet($"{Station}/maps", MapsAsync);
        routes.MapGet($"{Station}/history", OfStation(History));
        routes.MapGet($"{Station}/signals", OfStation((station, _) => Json(view.StrengthsOf(station))));
        routes.MapGet($"{Station}/quality", OfStation((station, _) => Json(view.QualityOf(station))));
        routes.MapGet($"{Station}/quality/report", OfStation((station, context) => Document(
            QualityHistory.ReportPath(view.Settings, station.Settings), context, "No day of this station has been checked yet.")));
        routes.MapGet($"{Station}/sky", OfStation((station, _) => Json(SkyView.Of(view.Settings, station))));
        routes.MapGet($"{Station}/sky/picture", _sky.PictureAsync);
        routes.MapGet($"{Station}/sky/cell", _sky.CellAsync);
        routes.MapGet($"{Station}/sky/{{band}}.svg", OfStation(Sky));
        routes.MapGet($"{Station}/report", OfStation((station, context) => Document(
            StationViews.ReportPath(view.Settings, station.Settings), context, "No calibration has left a report for this station.")));
        routes.MapGet($"{Station}/position", OfStation((station, _) => Json(PositionView.Of(view.Settings, station))));
        routes.MapGet($"{Station}/logs", access.Guard(OfStation((station, _) => Logs(station))));
        routes.MapPost($"{Station}/logs", access.Guard(new LogRoutes(view, time, logger).UploadAsync));
        routes.MapGet($"{Station}/rovers", access.Guard(Answer(context => Json(view.RoversOf(Mount(context))))));
        routes.MapPost($"{Station}/maps/{{action}}", access.Guard(OfStation(Act)));
        access.MapSessionRoutes(routes);
        routes.MapGet("/metrics", context => MetricsPage.WriteAsync(view, context.Response));
        routes.MapGet("/health/live", context => context.Response.WriteAsync("live\n"));
        routes.MapGet("/health/ready", context =>
            (view.IsReady ? Results.Text("ready\n") : Results.Text("not ready\n", statusCode: StatusCodes.Status503ServiceUnavailable))
                .ExecuteAsync(context));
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

    private static IResult Sky(Station station, HttpContext context)
    {
        string name = (string)context.GetRouteValue("band")!;
        context.Response.Headers.ContentSecurityPolicy = DocumentPolicy;
        return station.Settings.Map is { } map && map.Bands.Where(band => $"{band}" == name).ToArray() is [Band mapped]
            ? Results.Text(MapPlots.OfBand(map.Without(station.WithdrawalOf(station.Settings).Changed), mapped), "image/svg+xml")
            : Error(StatusCodes.Status404NotFound, "The station's map has no such band.");
    }

    private static IResult Document(string? path, HttpContext context, string whyNot)
    {
        context.Response.Headers.ContentSecurityPolicy = DocumentPolicy;
        return path is null
            ? Error(StatusCodes.Status404NotFound, whyNot)
            : Results.Bytes(ReportLimit.Read(path), "text/html; charset=utf-8");
    }

    private RequestDelegate OfStation(Func<Station, HttpContext, IResult> answer) =>
        Answer(context => view.Stations.Find(Mount(context)) is { } station ? answer(station, context) : NoStation());

    private IResult Ranking() =>
        Results.Json(_ranking.Read(view.Settings, [.. view.Stations.Stations.Select(station => station.Settings)]), RankingJson.Default);

    private async Task MapsAsync(HttpContext context)
    {
        bool maySeeNames = await access.IsTrustedAsync(context);
        await OfStation((station, _) => Json(maySeeNames ? Maps(station) : MapRoutes.WithoutNames(Maps(station))))(context);
    }

    private StationMaps Maps(Station station) =>
        StationViews.Maps(view.Settings, station.Settings) with { Calibration = view.ProgressOf(station) };

    private IResult Logs(Station station) => view.LogsOf(station) is { } logs ? Json(logs) : LogRoutes.NoFolder();

    private IResult History(Station station, HttpContext context) => (string?)context.Request.Query["span"] switch
    {
        null or "hour" => Json(view.HistoryOf(station, wholeDay: false)),
        "day" => Json(view.HistoryOf(station, wholeDay: true)),
        _ => Error(StatusCodes.Status400BadRequest, "The span is hour or day."),
    };

    private IResult Act(Station station, HttpContext context)
    {
        if (MapRoutes.RequestOf(context) is not { } request)
        {
            return Error(StatusCodes.Status400BadRequest, MapRoutes.Usage);
        }

        Actor actor = new(ChangeChannel.Web, WebAccess.UserOf(context), time.GetUtcNow());
        MapHistory history = MapStore.Of(view.Settings, station.Settings).Act(request, actor);
        string action = request.Action.Key();
        LogAction(station.Settings.Mount, action, history.Live, actor.User ?? "this machine");
        return Json(Maps(station));
    }

    [LoggerMessage(LogLevel.Information, "{Mount}: {Action} on the web page by {User}; live map: {Live}")]
    private partial void LogAction(string mount, string action, int? live, string user);
}
