using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>Which map was applied to a station and when, and who decided so.</summary>
public sealed class MapJournal(string dataDirectory, string mount)
{
    // Room for far more entries than the page shows.
    private const int LatestBytes = 256 << 10;

    private static readonly TimeSpan DisturbedAfter = TimeSpan.FromHours(3);

    private readonly JsonLines<JournalEntry> _lines = new(
        new DataFolder(dataDirectory).JournalOf(SegmentName.StationOf(mount)),
        StoredJson.Default.JournalEntry,
        entry => entry.Version == JournalEntry.CurrentVersion);

    /// <param name="warn">Told of lines that cannot be read.</param>
    public IReadOnlyList<JournalEntry> Read(Action<string>? warn = null) => _lines.Read(warn).FindAll(entry => entry.Mount == mount);

    /// <summary>The days on which the watchdog had the map, or a part of it, out for hours.</summary>
    internal static HashSet<DateOnly> DisturbedDays(IReadOnlyList<JournalEntry> entries, DateTimeOffset now) =>
        DaysOut(entries, now, counts: _ => true);

    /// <summary>
    /// Those of the disturbed days whose disturbance has passed, since the same map was then applied to the whole sky again. Where another
    /// map ended it, the surroundings may have changed for good.
    /// </summary>
    internal static HashSet<DateOnly> DaysOfPassedDisturbances(IReadOnlyList<JournalEntry> entries, DateTimeOffset now)
    {
        bool HasMapReturned(int index)
        {
            JournalEntry? next = entries.Skip(index).FirstOrDefault(entry => entry is { State: MapState.Applied, ChangedSky: null });
            return next is not null && next.Sha256 == entries[index].Sha256;
        }

        return DaysOut(entries, now, counts: HasMapReturned);
    }

    /// <summary>Since when a part of the sky has been out without a break; null unless a part, and not all, is out now.</summary>
    internal static DateTimeOffset? PartlyOutSince(IReadOnlyList<JournalEntry> entries)
    {
        Withdrawal now = LastWithdrawal(entries);
        if (now.IsWhole || now.Changed.IsEmpty)
        {
            return null;
        }

        IEnumerable<JournalEntry> newestFirst = entries.Reverse().Where(IsWatched);
        return newestFirst.TakeWhile(entry => entry.ChangedSky is not null).LastOrDefault()?.Time;
    }

    /// <summary>What the watchdog had out when it last spoke.</summary>
    internal static Withdrawal LastWithdrawal(IReadOnlyList<JournalEntry> entries)
    {
        // An entry about missing orbits or observations does not say whether the whole map is out, so it cannot bring one back.
        JournalEntry? last = entries.LastOrDefault(IsWatched);
        if (last is not { State: MapState.Withheld })
        {
            last = entries.LastOrDefault(entry => entry.State != MapState.Stopped && entry.Sha256 is not null);
        }

        return last is null
            ? default
            : new Withdrawal(last.Sha256, IsWhole: last.State == MapState.Withheld, SkyPart.Of(last.ChangedSky ?? []));
    }

    /// <summary>Those of a history's changes that came after the last one that the journal has.</summary>
    /// <param name="lastJournalled">If the history does not have it, the history was begun anew, and all of it is news.</param>
    internal static MapChange[] NotYetJournalled(IReadOnlyList<MapChange> changes, MapChange? lastJournalled) =>
        [.. changes.Reverse().TakeWhile(change => change != lastJournalled).Reverse()];

    /// <summary>The newest first, without their bulky map facts. It reads only the file's end, so that a page may ask often.</summary>
    internal JournalEntry[] ReadLatest(int count)
    {
        IEnumerable<JournalEntry> newestFirst = _lines.ReadEnd(LatestBytes).Where(entry => entry.Mount == mount).Reverse();
        return [.. newestFirst.Take(count).Select(entry => entry with { MapFacts = null })];
    }

    /// <summary>For a name from an archive, whose case may differ from the mount's.</summary>
    internal IReadOnlyList<JournalEntry> ReadIgnoringCase(Action<string>? warn)
    {
        List<JournalEntry> all = _lines.Read(warn);
        string? spelling = all.Exists(entry => entry.Mount == mount) ? mount : all.LastOrDefault()?.Mount;
        return all.FindAll(entry => entry.Mount == spelling);
    }

    internal void Append(JournalEntry entry) => _lines.Append(entry);

    /// <param name="counts">Asked of each entry that has a map out, by its index.</param>
    private static HashSet<DateOnly> DaysOut(IReadOnlyList<JournalEntry> entries, DateTimeOffset now, Predicate<int> counts)
    {
        Dictionary<DateOnly, TimeSpan> outByDay = [];
        foreach ((int index, JournalEntry entry) in entries.Index())
        {
            bool isOut = entry is { State: MapState.Withheld } or { State: MapState.Applied, ChangedSky: not null };
            if (!isOut || !counts(index))
            {
                continue;
            }

            DateTime end = (index + 1 < entries.Count ? entries[index + 1].Time : now).UtcDateTime;
            for (DateTime from = entry.Time.UtcDateTime; from < end; from = from.Date.AddDays(1))
            {
                DateTime midnight = from.Date.AddDays(1);
                DateTime until = end < midnight ? end : midnight;
                var day = DateOnly.FromDateTime(from);
                outByDay[day] = outByDay.GetValueOrDefault(day) + (until - from);
            }
        }

        return [.. outByDay.Where(day => day.Value > DisturbedAfter).Select(day => day.Key)];
    }

    /// <summary>Only in these states does an entry tell the watchdog's verdict.</summary>
    private static bool IsWatched(JournalEntry entry) => entry.State is MapState.Applied or MapState.Withheld;
}
