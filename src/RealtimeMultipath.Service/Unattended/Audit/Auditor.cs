using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>Reads a data directory, which it does not change, and puts an audit together. The service may be running.</summary>
internal static class Auditor
{
    // Ten years make a page of some megabytes. More is a mistyped year.
    private const int MaxDays = 3660;

    // A running service gives a sign of life each minute.
    private static readonly TimeSpan RunningWithin = TimeSpan.FromMinutes(2);

    /// <param name="first">Null to begin with the journal.</param>
    /// <param name="last">Null to end with it.</param>
    /// <exception cref="InputException">The station has no journal, or the span holds no time that has passed.</exception>
    public static AuditReport Audit(string dataDirectory, string mount, DateOnly? first, DateOnly? last, DateTimeOffset now)
    {
        DataFolder data = new(dataDirectory);
        List<string> damage = [];
        var timeline = MapTimeline.Read(dataDirectory, mount, now, damage.Add);
        IReadOnlyList<JournalEntry> entries = timeline.Entries;
        if (entries.Count == 0)
        {
            throw NoJournal(dataDirectory, mount, damage);
        }

        mount = entries[0].Mount;
        PhaseCount[] allCounts = new PhaseCountFile(data, mount).Read(damage.Add);
        MapHistory history = ReadHistory(data, mount, damage);

        PhaseCount? openCount = SignOfLife.Read(data).Of(mount);
        DateTimeOffset? lastSign = (openCount ?? allCounts.LastOrDefault())?.End;
        DateTimeOffset lastKnown = lastSign > entries[^1].Time ? lastSign.Value : entries[^1].Time;
        bool isRunning = openCount is not null && (now - openCount.Time).Duration() < RunningWithin;

        // What a running service has not told yet is no gap in its record, so the span ends where that record does.
        DateTimeOffset present = isRunning || lastKnown > now ? lastKnown : now;
        Stretch span = SpanOf(first ?? DayOf(entries[0].Time), last ?? DayOf(lastKnown), present);
        span = span.Within(new Stretch(first is null ? entries[0].Time : span.From, last is null ? lastKnown : span.To));

        AuditPeriod[] periods = AuditPeriods.Of(entries, lastSign, span);
        PhaseCount[] counts = Array.FindAll(allCounts, count => BelongsTo(count, span));
        AuditedMap[] maps = AuditedMaps.Of(timeline, periods, counts, history);
        return new AuditReport(
            mount,
            dataDirectory,
            now,
            span,
            periods,
            maps,
            AuditedChanges.Of(entries, history, span),
            DaysOf(span, periods, counts),
            PhaseSum.Of(counts),
            [.. AuditUnknowns.Of(periods, maps, damage)]);
    }

    private static DateOnly DayOf(DateTimeOffset time) => DateOnly.FromDateTime(time.UtcDateTime);

    // A count lies within one hour, so its end tells its day. The very last one ends with the span.
    private static bool BelongsTo(PhaseCount count, Stretch stretch) =>
        stretch.Contains(count.End) || (count.End == stretch.To && count.End.UtcDateTime.TimeOfDay != TimeSpan.Zero);

    private static Stretch SpanOf(DateOnly first, DateOnly last, DateTimeOffset present)
    {
        if (first > last || first > DayOf(present))
        {
            DateOnly end = first > last ? last : DayOf(present);
            throw new InputException($"The span would begin on {first.Text()}, after its end on {end.Text()}. Check --from and --to.");
        }

        last = last < DayOf(present) ? last : DayOf(present);
        if (last.DayNumber - first.DayNumber >= MaxDays)
        {
            throw new InputException($"The span from {first.Text()} to {last.Text()} has over {MaxDays} days. Give --from and --to.");
        }

        return Stretch.OfDays(first, last).Within(new Stretch(DateTimeOffset.MinValue, present));
    }

    private static AuditedDay[] DaysOf(Stretch span, AuditPeriod[] periods, PhaseCount[] counts)
    {
        ILookup<DateOnly, PhaseCount> countsByDay = counts.ToLookup(count => DayOf(count.End));
        List<AuditedDay> days = [];
        for (DateOnly day = DayOf(span.From); days.Count == 0 || Stretch.OfDays(day, day).From < span.To; day = day.AddDays(1))
        {
            var whole = Stretch.OfDays(day, day);
            TimeSpan TimeOf(Func<AuditPeriod, bool> counted) => new(periods.Where(counted).Sum(one => one.Time.Within(whole).Length.Ticks));
            days.Add(new AuditedDay(day, TimeOf(one => one.IsCorrected), TimeOf(one => one.Entry is null), PhaseSum.Of(countsByDay[day])));
        }

        return [.. days];
    }

    private static MapHistory ReadHistory(DataFolder data, string mount, List<string> damage)
    {
        try
        {
            return new MapStore(data, SegmentName.StationOf(mount)).Read();
        }
        catch (InputException e)
        {
            damage.Add(e.Message);
            return MapHistory.Empty;
        }
    }

    private static InputException NoJournal(string dataDirectory, string mount, List<string> damage)
    {
        if (damage.Count > 0)
        {
            return new InputException($"No line of {mount}'s journal can be read. The first is {damage[0]}");
        }

        string[] others = MapTimeline.StationsIn(dataDirectory);
        string hint = others.Length == 0 ? "No station has one there." : $"These have one: {string.Join(", ", others)}.";
        return new InputException(
            $"{dataDirectory}: {mount} has no journal, so no service has corrected it with this data directory. {hint}");
    }
}
