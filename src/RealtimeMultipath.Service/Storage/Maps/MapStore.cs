using System.Text.Json;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>
/// The maps that calibration has made for one station. A map is written before the history names it, and each is replaced
/// whole, so a crash at any moment leaves a history whose maps exist.
/// </summary>
public sealed class MapStore
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    private readonly string _folder;
    private readonly string _station;

    internal MapStore(DataFolder data, string station)
    {
        _folder = data.MapsOf(station);
        _station = station;
    }

    internal string HistoryPath => Path.Combine(_folder, "history.json");

    /// <exception cref="InputException">The settings calibrate no such station.</exception>
    public static MapStore Of(ServiceSettings settings, StationSettings station) =>
        Find(settings, station) ?? throw new InputException(
            $"{station.Mount} is not calibrated. That takes \"Calibration\": {{}} in the configuration, and no \"Calibrate\": false.");

    /// <summary>N.map, of format 2, unless an earlier release stored that map as N.map.csv.</summary>
    public string PathOf(int number)
    {
        string csv = Path.Combine(_folder, $"{number}.map.csv");
        return File.Exists(csv) && !File.Exists(PackedPathOf(number)) ? csv : PackedPathOf(number);
    }

    /// <exception cref="InputException">The history is damaged, or of a newer format.</exception>
    public MapHistory Read()
    {
        if (!File.Exists(HistoryPath))
        {
            return MapHistory.Empty;
        }

        try
        {
            return HeldBackWinner.BringUpToDate(Parse(TextFile.Read(HistoryPath)));
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException($"{HistoryPath}: it is damaged. Restore it, or delete it to begin a new history.", e);
        }
    }

    /// <summary>Makes a map live, by default the newest that waits. It lifts a pin, so that calibration carries on from there.</summary>
    public MapHistory Approve(int? number) => ActAsLibrary(new MapRequest(MapAction.Approve, number));

    /// <summary>Makes a map live, by default the present one, and keeps it so.</summary>
    public MapHistory Pin(int? number) => ActAsLibrary(new MapRequest(MapAction.Pin, number));

    public MapHistory Unpin() => ActAsLibrary(new MapRequest(MapAction.Unpin));

    /// <summary>Returns to what was live before. It pins, or the next run would undo it.</summary>
    public MapHistory RollBack() => ActAsLibrary(new MapRequest(MapAction.Rollback));

    internal static MapStore? Find(ServiceSettings settings, StationSettings station) =>
        settings is { Calibration: not null, DataDirectory: { } root } && station.Calibrate
            ? new MapStore(new DataFolder(root), station.Name)
            : null;

    /// <summary>The request is judged under the history's lock, so of two that were made in view of one state, only one is met.</summary>
    /// <exception cref="InputException">It cannot be met, and nothing has changed.</exception>
    internal MapHistory Act(MapRequest request, Actor actor) => Change(before =>
    {
        MapHistory after = MapActions.Apply(before, request, _station);
        if (MapActions.ChoosesMap(request) && after.Live is int number and not MapHistory.NoMap)
        {
            // Reading it is the test: a damaged map must not go live.
            MapFile.Read(PathOf(number), mustBeWhole: true);
        }

        return HeldBackWinner.BringUpToDate(after.WithChangeNoted(before, request.Action, actor));
    });

    /// <summary>For use within <see cref="Change"/>. A file that a crash has left unnamed keeps its number.</summary>
    internal int Save(MultipathMap map, MapHistory history)
    {
        int number = history.Maps.Select(stored => stored.Number).DefaultIfEmpty().Max() + 1;
        while (File.Exists(PathOf(number)))
        {
            number++;
        }

        MapFile.Save(map, PackedPathOf(number));
        return number;
    }

    /// <param name="onDeleted">Told the path of each map that the change drops.</param>
    internal MapHistory Change(Func<MapHistory, MapHistory> change, Action<string>? onDeleted = null)
    {
        using IDisposable turn = FileLock.Take(Path.Combine(_folder, "history.lock"), MaxWait)
            ?? throw new InputException($"{HistoryPath}: another process is changing it. Try again.");
        MapHistory before = Read();
        MapHistory after = change(before);
        AtomicFile.WriteText(HistoryPath, text => text.Write(JsonSerializer.Serialize(after, StoredJson.Default.MapHistory) + "\n"));
        foreach (string path in before.Maps.Where(map => after.Find(map.Number) is null).Select(map => PathOf(map.Number)))
        {
            File.Delete(path);
            onDeleted?.Invoke(path);
        }

        foreach (string leftover in Directory.GetFiles(_folder, "*.tmp"))
        {
            File.Delete(leftover);
        }

        return after;
    }

    private static bool IsConsistent(MapHistory history) =>
        history.Maps.All(map => map is { Number: > 0 })
        && history.Applied.All(number => number == MapHistory.NoMap || history.Find(number) is not null)
        && (history.Changes ?? []).All(change => change is not null);

    private MapHistory Parse(string text)
    {
        using var document = JsonDocument.Parse(text);
        int version = document.RootElement.GetProperty("version").GetInt32();
        if (version > MapHistory.CurrentVersion)
        {
            throw new InputException($"{HistoryPath}: it has format {version}, from a newer rtmultipath. Upgrade.");
        }

        MapHistory? history = document.Deserialize(StoredJson.Default.MapHistory);
        return history is not null && IsConsistent(history) ? history : throw new JsonException();
    }

    private MapHistory ActAsLibrary(MapRequest request) => Act(request, Actor.OfThisProcess(ChangeChannel.Library, TimeProvider.System));

    private string PackedPathOf(int number) => Path.Combine(_folder, $"{number}.map");
}
