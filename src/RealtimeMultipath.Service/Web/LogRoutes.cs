using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using RealtimeMultipath.Service.Storage.HelperLogs;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Service.Web;

/// <param name="Name">Under which the file is stored.</param>
internal sealed record UploadReceipt(string Name, long Bytes);

/// <summary>Takes the upload of a helper's log. The caller has checked the login.</summary>
internal sealed partial class LogRoutes(ServiceView view, TimeProvider time, ILogger logger)
{
    private int _uploads;

    public static IResult NoFolder() => Routes.Error(
        StatusCodes.Status404NotFound,
        "No such station takes logs here. A base does with \"HelperLogs\": \"FOLDER\" in its configuration.");

    public async Task UploadAsync(HttpContext context)
    {
        try
        {
            IResult answer = Interlocked.Increment(ref _uploads) > 1
                ? Routes.Error(StatusCodes.Status409Conflict, "Another upload is under way. Try again when it has ended.")
                : await TakeAsync(context);
            await answer.ExecuteAsync(context);
        }
        finally
        {
            Interlocked.Decrement(ref _uploads);
        }
    }

    private async Task<IResult> TakeAsync(HttpContext context)
    {
        string mount = (string)context.GetRouteValue("mount")!;
        if (view.Stations.Find(mount) is not { } station || LogFolder.Of(view.Settings, station.Settings) is not { } folder)
        {
            return NoFolder();
        }

        if (LogUpload.SafeName(context.Request.Query["name"].ToString()) is not { } name)
        {
            return Routes.Error(StatusCodes.Status400BadRequest, "Give the whole file's name, without a folder, as in ?name=monday.ubx.");
        }

        if (context.Request.ContentLength is not (> 0 and long bytes))
        {
            return Routes.Error(StatusCodes.Status400BadRequest, "The file is empty, or the request has no Content-Length.");
        }

        if (bytes > LogUpload.MaxBytes)
        {
            return Routes.Error(
                StatusCodes.Status413PayloadTooLarge,
                $"An upload may have {LogUpload.MaxBytes / 1_000_000} MB. Pack the file, or copy it to {folder.Root}.");
        }

        try
        {
            return await StoreAsync(context, folder, name, bytes);
        }
        catch (BadHttpRequestException)
        {
            return Routes.Error(StatusCodes.Status400BadRequest, "The upload broke off, and nothing was stored. Try again.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return Routes.Error(StatusCodes.Status409Conflict, $"The file could not be stored: {e.Message}");
        }
    }

    private async Task<IResult> StoreAsync(HttpContext context, LogFolder folder, string name, long bytes)
    {
        // Recording pauses below this, and the base's recordings are the other half of each log.
        Directory.CreateDirectory(folder.Root);
        long spareBytes = new DriveInfo(folder.Root).AvailableFreeSpace - (view.Settings.Recording ?? new RecordingSettings()).MinFreeBytes;
        if (bytes > spareBytes)
        {
            return Routes.Error(
                StatusCodes.Status409Conflict, $"The disk has only {Math.Max(0, spareBytes) / 1_000_000} MB to spare. Free some space.");
        }

        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = bytes;
        string stored = await LogUpload.SaveAsync(folder, name, context.Request.Body, time, context.RequestAborted);
        LogUploaded(folder.Station, stored, WebAccess.UserOf(context) ?? "this machine");
        return Results.Json(new UploadReceipt(stored, bytes), ApiJson.Default);
    }

    [LoggerMessage(LogLevel.Information, "{Station}: the helper's log {Name} was uploaded by {User}")]
    private partial void LogUploaded(string station, string name, string user);
}
