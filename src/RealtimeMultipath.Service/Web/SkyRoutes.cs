using System.Globalization;
using Microsoft.AspNetCore.Http;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Web.Sky;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Service.Web;

/// <summary>The routes that give a map's layers as a picture, and cell by cell: see docs/api.md.</summary>
internal sealed class SkyRoutes(ServiceView view, TimeProvider time)
{
    private const double MostZoom = 64;

    private readonly MapShelf _shelf = new(time);

    public Task PictureAsync(HttpContext context) => AnswerAsync(context, Picture);

    public Task CellAsync(HttpContext context) => AnswerAsync(context, Cell);

    private static IResult Picture(SkyReader reader, IQueryCollection query)
    {
        SkyWindow window = new(
            Number(query, "east", -1, 1, usual: 0),
            Number(query, "north", -1, 1, usual: 0),
            Number(query, "zoom", 1, MostZoom, usual: 1));
        SkyShown shown = (string?)query["show"] switch
        {
            null => reader.IsComparing ? SkyShown.Difference : SkyShown.Map,
            "map" => SkyShown.Map,
            "other" when reader.IsComparing => SkyShown.Other,
            "difference" when reader.IsComparing => SkyShown.Difference,
            _ => throw new BadHttpRequestException("show is map, other or difference. The last two need a second map, named by other."),
        };
        return Results.Json(SkyPicture.Of(reader, shown, window), ApiJson.Default);
    }

    private static IResult Cell(SkyReader reader, IQueryCollection query)
    {
        SkyCell cell = reader.CellAt(new LookAngle(Number(query, "azimuth", 0, 360), Number(query, "elevation", 0, 90)));

        // More digits would only be the noise of floating point.
        static double? Rounded(double? value) => value is { } known ? Math.Round(known, 3) : null;
        SkyCell rounded = new(
            Math.Round(cell.AzimuthDeg, 6),
            Math.Round(cell.ElevationDeg, 6),
            Rounded(cell.Value),
            Rounded(cell.OtherValue),
            Rounded(cell.Difference));
        return Results.Json(rounded, ApiJson.Default);
    }

    /// <param name="usual">Null if the number must be given.</param>
    private static double Number(IQueryCollection query, string name, double least, double most, double? usual = null)
    {
        string? text = query[name];
        if (text is null && usual is not null)
        {
            return usual.Value;
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && number >= least && number <= most
            ? number
            : throw new BadHttpRequestException(FormattableString.Invariant($"{name} must be a number from {least} to {most}."));
    }

    private static BadHttpRequestException NotFound(string words) => new(words, StatusCodes.Status404NotFound);

    private async Task AnswerAsync(HttpContext context, Func<SkyReader, IQueryCollection, IResult> answer)
    {
        IResult result;
        try
        {
            result = answer(await ReaderAsync(context), context.Request.Query);
        }
        catch (BadHttpRequestException e)
        {
            result = Routes.Error(e.StatusCode, e.Message);
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            result = Routes.Error(StatusCodes.Status409Conflict, e.Message);
        }

        await result.ExecuteAsync(context);
    }

    private async Task<SkyReader> ReaderAsync(HttpContext context)
    {
        IQueryCollection query = context.Request.Query;
        Station station = view.Stations.Find((string)context.Request.RouteValues["mount"]!)
            ?? throw NotFound("There is no such station here. Case matters.");
        MultipathMap map = await MapAsync(station.Settings, (string?)query["map"] ?? SkyMap.LiveId, context.RequestAborted);
        MultipathMap? other = (string?)query["other"] is { } id ? await MapAsync(station.Settings, id, context.RequestAborted) : null;
        return SkyReader.Of(map, other, query["layer"], query["signal"]) ?? throw NotFound("The map has no such layer.");
    }

    private async Task<MultipathMap> MapAsync(StationSettings station, string id, CancellationToken cancel)
    {
        if (id == SkyMap.LiveId)
        {
            return station.Map ?? throw NotFound("The station has no live map.");
        }

        if (!int.TryParse(id, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
        {
            throw new BadHttpRequestException("A map is named by its number, or as live.");
        }

        var store = MapStore.Find(view.Settings, station);
        if (store?.Read().Find(number) is null)
        {
            throw NotFound($"The station has no map {number}.");
        }

        return await _shelf.GetAsync(store.PathOf(number), cancel);
    }
}
