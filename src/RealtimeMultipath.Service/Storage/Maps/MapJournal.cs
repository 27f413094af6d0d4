using System.Text;
using System.Text.Json;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>Which map was applied to a station, and when.</summary>
public sealed class MapJournal(string dataDirectory, string mount)
{
    // It is never shortened. This holds decades of a station that fails every hour.
    private static readonly FileLimit Limit = new("a journal", 256, HasLines: false);

    private static readonly TimeSpan DisturbedAfter = TimeSpan.FromHours(3);

    private readonly string _path = new DataFolder(dataDirectory).JournalOf(SegmentName.StationOf(mount));

    /// <param name="warn">Told of lines that cannot be read.</param>
    public IReadOnlyList<JournalEntry> Read(Action<string>? warn = null)
    {
        List<JournalEntry> entries = [];
        string[] lines = File.Exists(_path) ? TextFile.Lines(TextFile.Decode(Limit.Read(_path))) : [];
        foreach ((int index, string line) in lines.Index().Where(pair => !string.IsNullOrWhiteSpace(pair.Item)))
        {
            try
            {
                entries.Add(
                    JsonSerializer.Deserialize(line, StoredJson.Default.JournalEntry) is { Version: JournalEntry.CurrentVersion } entry
                    ? entry
                    : throw new JsonException());
            }
            catch (JsonException)
            {
                warn?.Invoke($"{_path}, line {index + 1}: damaged, or of a newer format. It is skipped.");
            }
        }

        return entries.FindAll(entry => entry.Mount == mount);
    }

    /// <summary>The days on which the watchdog had the map, or a part of it, out for hours.</summary>
    internal static HashSet<DateOnly> DisturbedDays(IReadOnlyList<JournalEntry> entries, DateTimeOffset now)
    {
        Dictionary<DateOnly, TimeSpan> withheld = [];
        foreach ((int index, JournalEntry entry) in entries.Index()
            .Where(pair => pair.Item is { State: MapState.Withheld } or { State: MapState.Applied, ChangedSky: not null }))
        {
            DateTime end = (index + 1 < entries.Count ? entries[index + 1].Time : now).UtcDateTime;
            for (DateTime from = entry.Time.UtcDateTime; from < end; from = from.Date.AddDays(1))
            {
                var day = DateOnly.FromDateTime(from);
                withheld[day] = withheld.GetValueOrDefault(day) + (new[] { end, from.Date.AddDays(1) }.Min() - from);
            }
        }

        return [.. withheld.Where(day => day.Value > DisturbedAfter).Select(day => day.Key)];
    }

    /// <summary>Since when a part of the sky has been out without a break; null unless a part, and not all, is out now.</summary>
    internal static DateTimeOffset? PartlyOutSince(IReadOnlyList<JournalEntry> entries) =>
        LastWithdrawal(entries) is { IsWhole: false, Changed.IsEmpty: false }
            ? entries.Reverse().Where(entry => entry.State is MapState.Applied or MapState.Withheld)
                .TakeWhile(entry => entry.ChangedSky is not null).LastOrDefault()?.Time
            : null;

    /// <summary>What the watchdog had out when it last spoke.</summary>
    internal static Withdrawal LastWithdrawal(IReadOnlyList<JournalEntry> entries) =>
        (entries.LastOrDefault(entry => entry.State is MapState.Applied or MapState.Withheld) is { State: MapState.Withheld } whole
            ? whole
            : entries.LastOrDefault(entry => entry.State != MapState.Stopped && entry.Sha256 is not null)) is { } last
            ? new Withdrawal(last.Sha256, last.State == MapState.Withheld, SkyPart.Of(last.ChangedSky ?? []))
            : default;

    internal void Append(JournalEntry entry)
    {
        // A power cut may have left half a line.
        string lead = EndsMidLine() ? "\n" : "";
        Appender.Append(_path, Encoding.UTF8.GetBytes($"{lead}{JsonSerializer.Serialize(entry, StoredJson.Default.JournalEntry)}\n"));
    }

    private bool EndsMidLine()
    {
        using FileStream? file = File.Exists(_path) ? File.Open(_path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite) : null;
        return file is { Length: > 0 } && file.Seek(-1, SeekOrigin.End) >= 0 && file.ReadByte() != '\n';
    }
}
