using System.Text.Json.Serialization;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Status;
using RealtimeMultipath.Service.Web.Sky;
using RealtimeMultipath.Service.Web.Status;
using RealtimeMultipath.Service.Web.Status.History;

namespace RealtimeMultipath.Service.Web;

internal sealed record ApiError(string Error);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    Converters = [typeof(SnakeCase<StationState>), typeof(SnakeCase<Verdict>), typeof(SnakeCase<MapStatus>), typeof(SnakeCase<MapState>)])]
[JsonSerializable(typeof(ServiceStatus))]
[JsonSerializable(typeof(StationDetail))]
[JsonSerializable(typeof(StationMaps))]
[JsonSerializable(typeof(IReadOnlyList<RoverStatus>))]
[JsonSerializable(typeof(IReadOnlyList<StrengthRow>))]
[JsonSerializable(typeof(HistoryView))]
[JsonSerializable(typeof(QualityView))]
[JsonSerializable(typeof(SkyView))]
[JsonSerializable(typeof(SkyPicture))]
[JsonSerializable(typeof(SkyCell))]
[JsonSerializable(typeof(IReadOnlyList<WaitingMap>))]
[JsonSerializable(typeof(PositionView))]
[JsonSerializable(typeof(LogsView))]
[JsonSerializable(typeof(UploadReceipt))]
[JsonSerializable(typeof(ApiError))]
internal sealed partial class ApiJson : JsonSerializerContext;
