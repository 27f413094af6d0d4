using System.Text.Json;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>How many of a station's phases were corrected with one map, in up to an hour: see docs/data-directory.md.</summary>
/// <param name="Began">By the host's clock. It tells the counts apart, even where a stream is replayed twice.</param>
/// <param name="Time">The end, by the host's clock.</param>
/// <param name="Phases">By outcome: "corrected", or the reason why not.</param>
/// <param name="StreamTime">The end in UTC by the station's stream. Null until that is dated.</param>
/// <param name="Sha256">Of the map; null if there was none.</param>
/// <param name="ChangePercent">Of the scatter, as the watchdog measured it at the end; negative if the map helps.</param>
internal sealed record PhaseCount(
    int Version,
    string Mount,
    DateTimeOffset Began,
    DateTimeOffset Time,
    IReadOnlyDictionary<string, long> Phases,
    DateTimeOffset? StreamTime = null,
    string? Sha256 = null,
    double? ChangePercent = null)
{
    internal const int CurrentVersion = 1;

    /// <summary>By the stream where it is dated, since the host's clock may be wrong.</summary>
    internal DateTimeOffset End => StreamTime ?? Time;
}

/// <summary>journal/running.json: each station's unfinished count. After a crash, it tells until when the service ran.</summary>
internal sealed record SignOfLife(int Version, IReadOnlyList<PhaseCount> Stations)
{
    internal const int CurrentVersion = 1;

    /// <returns>An empty one if the file is missing or cannot be used.</returns>
    public static SignOfLife Read(DataFolder data)
    {
        SignOfLife none = new(CurrentVersion, []);
        try
        {
            SignOfLife? read = JsonSerializer.Deserialize(TextFile.Read(data.SignOfLife), StoredJson.Default.SignOfLife);
            return read is { Version: CurrentVersion } && read.Stations.All(count => count is not null) ? read : none;
        }
        catch (Exception e) when (e is InputException or JsonException)
        {
            return none;
        }
    }

    public static void Delete(DataFolder data)
    {
        if (File.Exists(data.SignOfLife))
        {
            File.Delete(data.SignOfLife);
        }
    }

    public PhaseCount? Of(string mount) => Stations.FirstOrDefault(count => count.Mount == mount);

    public void Write(DataFolder data)
    {
        Directory.CreateDirectory(data.Journals);
        AtomicFile.Write(data.SignOfLife, file => JsonSerializer.Serialize(file, this, StoredJson.Default.SignOfLife));
    }
}

/// <summary>The file of one station's counts.</summary>
internal sealed class PhaseCountFile(DataFolder data, string mount)
{
    private readonly JsonLines<PhaseCount> _lines = new(
        data.PhaseCountsOf(SegmentName.StationOf(mount)),
        StoredJson.Default.PhaseCount,
        count => count.Version == PhaseCount.CurrentVersion);

    /// <summary>With the unfinished count of a service that is running, or has crashed.</summary>
    /// <param name="warn">Told of lines that cannot be read.</param>
    public PhaseCount[] Read(Action<string>? warn = null)
    {
        IEnumerable<PhaseCount> counts = _lines.Read(warn).Concat(SignOfLife.Read(data).Stations).Where(count => count.Mount == mount);

        // A count can be there both unfinished and finished. The larger is the later.
        return [.. counts.GroupBy(count => (count.Began, count.Sha256), (_, copies) => copies.MaxBy(count => count.Phases.Values.Sum())!)];
    }

    public void Append(PhaseCount count) => _lines.Append(count);
}
