using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>Names what an audit cannot tell.</summary>
internal static class AuditUnknowns
{
    private const int MaxDamagedLines = 10;

    /// <param name="damage">The readers' warnings.</param>
    public static IEnumerable<string> Of(AuditPeriod[] periods, AuditedMap[] maps, List<string> damage)
    {
        foreach (AuditPeriod period in periods.Where(period => period.Entry is null))
        {
            yield return $"What rovers got from {AuditWords.Of(period.Time)} is not known: {period.WhyUnknown}.";
        }

        AuditPeriod[] old = Array.FindAll(periods, period => period.Entry is { Event: null, State: not MapState.Stopped });
        if (old.Length > 0)
        {
            yield return $"An earlier release wrote the entries from {AuditWords.Of(new Stretch(old[0].Time.From, old[^1].Time.To))}. "
                + "They name no user, no pin and no fallback, and no phases were counted. They also go on saying that phases were "
                + "corrected through a crash, and through the first two minutes of an outage.";
        }

        if (Array.Exists(periods, period => period is { IsCorrected: true, Entry.StreamTime: null }))
        {
            yield return "Some entries are dated only by the host's clock, so they are wrong by as much as that was.";
        }

        foreach (AuditedMap map in maps.Where(map => map.File is null))
        {
            string rest = map.Gain is null ? "Its gain and its effect on coordinates are not known." : "Its figures are the journal's.";
            yield return $"No file of {AuditWords.NameOf(map)} is left, so its hash cannot be checked. {rest}";
        }

        foreach (string line in damage.Take(MaxDamagedLines))
        {
            yield return line;
        }

        if (damage.Count > 0)
        {
            yield return $"In all, {AuditWords.Count(damage.Count, "record")} could not be read, of any date. "
                + "Where that was a journal entry, the one before it seems to hold for longer than it did.";
        }
    }
}
