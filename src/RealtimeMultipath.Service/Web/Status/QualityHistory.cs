using System.Collections.Concurrent;
using System.Text.Json;

namespace RealtimeMultipath.Service.Web.Status;

/// <param name="Days">Oldest first.</param>
/// <param name="Problems">Of the files that are left out.</param>
internal sealed record QualityView(IReadOnlyList<QualityDayRow> Days, IReadOnlyList<string> Problems, bool HasReport);

internal sealed record QualityDayRow(DateOnly Date, QualityVerdictRow? Verdict, IReadOnlyList<QualitySignalRow> Signals);

/// <param name="Judged">False if the data were too poor to judge by, whatever the class.</param>
internal sealed record QualityVerdictRow(string Class, string Text, bool Judged);

internal sealed record QualitySignalRow(
    string System, string Code, double? CodeMultipathM, double? SignalStrengthDbhz, double? Slips, double? Completeness);

/// <summary>Reads what the page shows of the daily quality files: see docs/data-directory.md. For any thread.</summary>
internal sealed class QualityHistory
{
    private const int Version = 1;
    private const int DaysShown = 90;
    private const int MaxSignals = 128;

    // Some tens of stations that are being looked at, in a few megabytes.
    private const int MaxRemembered = 2000;

    private static readonly FileLimit Limit = new("a day's quality", 32, HasLines: false);

    private readonly ConcurrentDictionary<FileStamp, (QualityDayRow? Day, string? Problem)> _remembered = [];

    public static string? ReportPath(ServiceSettings settings, StationSettings station) =>
        settings.DataDirectory is { } root && new DataFolder(root).QualityPageOf(station.Name) is var path && File.Exists(path)
            ? path
            : null;

    public QualityView Read(ServiceSettings settings, StationSettings station)
    {
        if (_remembered.Count > MaxRemembered)
        {
            _remembered.Clear();
        }

        (DateOnly Day, string Path)[] files = settings.DataDirectory is { } root ? new DataFolder(root).QualityDays(station.Name) : [];
        (QualityDayRow? Day, string? Problem)[] days =
        [
            .. files.TakeLast(DaysShown)
                .Select(file => _remembered.GetOrAdd(FileStamp.Of(file.Path), _ => ReadDay(file.Path, file.Day, station.Name))),
        ];
        return new QualityView(
            [.. days.Select(one => one.Day).OfType<QualityDayRow>()],
            [.. days.Select(one => one.Problem).OfType<string>()],
            ReportPath(settings, station) is not null);
    }

    private static (QualityDayRow?, string?) ReadDay(string path, DateOnly date, string name)
    {
        static string Text(JsonElement owner, string key) => owner.GetProperty(key).GetString() ?? throw new JsonException();
        static JsonElement? Optional(JsonElement owner, string key) =>
            owner.TryGetProperty(key, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
        static double? Number(JsonElement owner, string key)
        {
            if (Optional(owner, key)?.GetDouble() is not { } number)
            {
                return null;
            }

            return double.IsFinite(number) ? number : throw new JsonException();
        }

        try
        {
            using var document = JsonDocument.Parse(Limit.Read(path));
            if (document.RootElement.GetProperty("version").GetInt32() is > Version and int version)
            {
                return (null, $"{path}: it has format {version}, from a newer rtmultipath. Upgrade.");
            }

            if (document.RootElement.GetProperty("stations").EnumerateArray().Where(one => Text(one, "name") == name).ToArray()
                is not [JsonElement station])
            {
                return (null, $"{path}: it holds no station {name}. Delete it.");
            }

            return (
                new QualityDayRow(
                    date,
                    Optional(station, "verdict") is { } verdict
                        ? new QualityVerdictRow(
                            Text(verdict, "class"), Text(verdict, "text"), Optional(verdict, "judged")?.GetBoolean() ?? true)
                        : null,
                    [
                        .. station.GetProperty("signals").EnumerateArray().Take(MaxSignals).Select(signal => new QualitySignalRow(
                            Text(signal, "system"),
                            Text(signal, "code"),
                            Number(signal, "code_multipath_m"),
                            Number(signal, "signal_strength_dbhz"),
                            Number(signal, "slips"),
                            Number(signal, "completeness"))),
                    ]),
                null);
        }
        catch (InputException e)
        {
            return (null, e.Message);
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return (null, $"{path}: it is damaged. Delete it.");
        }
    }
}
