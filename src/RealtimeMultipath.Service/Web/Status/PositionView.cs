using System.Text.Json;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Storage.Maps;
using RealtimeMultipath.Service.Unattended.Journalling;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>A base's coordinates: as stated, as solved, and as broadcast. See docs/coordinates.md.</summary>
/// <param name="StatedEcefM">What its stream says now.</param>
/// <param name="Check">From the latest calibration's report; null if there is none.</param>
/// <param name="IsCheckOutdated">That was of another stated position.</param>
internal sealed record PositionView(
    double[]? StatedEcefM, double? AntennaHeightM, JsonElement? Check, bool IsCheckOutdated, IReadOnlyList<BroadcastEntry> Broadcast)
{
    // A report rounds, and a position goes through the marker and back.
    private const double SameMetres = 0.002;

    /// <exception cref="InputException">Its history cannot be read.</exception>
    public static PositionView Of(ServiceSettings settings, Station station)
    {
        Ecef? stated = station.Reported.Position;
        JsonElement? check = ReadCheck(StationViews.ReportPath(settings, station.Settings), station.Settings.Name);
        return new PositionView(
            Numbers(stated),
            stated is null ? null : Math.Round(station.Reported.AntennaHeightMetres, 4),
            check,
            (stated - StatedIn(check))?.Length() > SameMetres,
            [.. BroadcastJournal.EntriesOf(station)]);
    }

    private static double[]? Numbers(Ecef? position) =>
        position is { } at ? [Math.Round(at.X, 4), Math.Round(at.Y, 4), Math.Round(at.Z, 4)] : null;

    private static Ecef? StatedIn(JsonElement? check) =>
        check is { } known && known.TryGetProperty("stated_ecef_m", out JsonElement stated) && stated.ValueKind == JsonValueKind.Array
            ? new Ecef(stated[0].GetDouble(), stated[1].GetDouble(), stated[2].GetDouble())
            : null;

    private static JsonElement? ReadCheck(string? report, string name)
    {
        if (report is null)
        {
            return null;
        }

        try
        {
            using var document = JsonDocument.Parse(TextFile.Read(Path.ChangeExtension(report, ".json")));
            JsonElement check = document.RootElement.GetProperty("stations").EnumerateArray()
                .First(station => station.GetProperty("name").ValueEquals(name))
                .GetProperty("position_check");
            return check.ValueKind == JsonValueKind.Object ? check.Clone() : null;
        }
        catch (Exception e) when (e is InputException or JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // It may be deleted at any time, be an earlier release's, or not have this station.
            return null;
        }
    }
}
