using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>Turns a journal into periods, and claims nothing for a time that the journal cannot vouch for.</summary>
internal static class AuditPeriods
{
    private const string BeforeJournal = "the journal had not begun";
    private const string AfterUndatedCrash = "the service ended without warning at some time in this period";
    private const string AfterLastSign = "the service has left no later sign of life";

    /// <param name="entries">With times that never fall.</param>
    /// <param name="lastSignOfLife">The end of the latest count. An open journal holds until then.</param>
    public static AuditPeriod[] Of(IReadOnlyList<JournalEntry> entries, DateTimeOffset? lastSignOfLife, Stretch span)
    {
        DateTimeOffset firstTime = entries.Count > 0 ? entries[0].Time : span.To;
        List<AuditPeriod> periods = [new(new Stretch(span.From, firstTime), Entry: null, BeforeJournal)];
        for (int place = 0; place + 1 < entries.Count; place++)
        {
            Stretch time = new(entries[place].Time, entries[place + 1].Time);
            bool endIsUnknown = entries[place + 1].Event == JournalEvent.UndatedCrash;
            periods.Add(endIsUnknown ? new AuditPeriod(time, Entry: null, AfterUndatedCrash) : new AuditPeriod(time, entries[place]));
        }

        if (entries.Count > 0)
        {
            periods.AddRange(OfLastEntry(entries[^1], lastSignOfLife, span.To));
        }

        IEnumerable<AuditPeriod> withinSpan = periods.Select(period => period with { Time = period.Time.Within(span) });
        return [.. withinSpan.Where(period => period.Time.Length > TimeSpan.Zero)];
    }

    public static TimeSpan TimeOf(IEnumerable<AuditPeriod> periods) => new(periods.Sum(period => period.Time.Length.Ticks));

    private static AuditPeriod[] OfLastEntry(JournalEntry last, DateTimeOffset? lastSignOfLife, DateTimeOffset end)
    {
        // Nothing is corrected in these states, whether the service runs or not, and a start with a map would have made an entry.
        if (last.State is MapState.Stopped or MapState.None)
        {
            return [new AuditPeriod(new Stretch(last.Time, end), last)];
        }

        DateTimeOffset knownUntil = lastSignOfLife > last.Time ? lastSignOfLife.Value : last.Time;
        return
        [
            new AuditPeriod(new Stretch(last.Time, knownUntil), last),
            new AuditPeriod(new Stretch(knownUntil, end), Entry: null, AfterLastSign),
        ];
    }
}
