using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>Finds in a journal who changed the live map, and when.</summary>
internal static class AuditedChanges
{
    private const string ByConfiguration = "whoever changed the configuration or the map's file, which the service cannot see";
    private const string NotRecorded = "not recorded by the release that wrote this entry";

    /// <param name="entries">The whole journal, since a change is told by what came before it.</param>
    /// <param name="history">It may hold decisions that no service has acted on yet.</param>
    public static AuditedChange[] Of(IReadOnlyList<JournalEntry> entries, MapHistory history, Stretch span)
    {
        List<AuditedChange> changes = [];
        string? sha256 = null;
        MapChange? lastDecision = null;
        bool isDecisionOpen = false;
        foreach (JournalEntry entry in entries)
        {
            // A stop names no map, and neither does a start while the map is loading.
            bool namesMap = entry.Sha256 is not null || entry.State == MapState.None;
            bool isOtherMap = namesMap && entry.Sha256 != sha256;
            if (entry.Change is { } decision)
            {
                changes.Add(new AuditedChange(entry.Time, ChangeWords.What(decision), ChangeWords.Who(decision), entry.Sha256, decision));
                lastDecision = decision;

                // A large map comes into use only once it is loaded, in an entry of its own.
                isDecisionOpen = decision.From != decision.To && !IsMet(decision, entry);
            }
            else if (isOtherMap)
            {
                bool meetsDecision = isDecisionOpen && IsMet(lastDecision!, entry);
                string who = meetsDecision ? ChangeWords.Who(lastDecision!) : WhoWithoutDecision(entry);
                string what = entry.Sha256 is null ? "no map is in use any more" : $"{AuditWords.NameOf(entry)} came into use";
                changes.Add(new AuditedChange(entry.Time, what, who, entry.Sha256, Decision: null));
                isDecisionOpen &= !meetsDecision;
            }

            sha256 = namesMap ? entry.Sha256 : sha256;
        }

        foreach (MapChange waiting in MapJournal.NotYetJournalled(history.Changes ?? [], lastDecision))
        {
            string what = $"{ChangeWords.What(waiting)}; the service has not acted on this yet";
            changes.Add(new AuditedChange(waiting.Time, what, ChangeWords.Who(waiting), Sha256: null, waiting));
        }

        return [.. changes.Where(change => span.Contains(change.Time))];
    }

    private static bool IsMet(MapChange decision, JournalEntry entry) => decision.To switch
    {
        MapHistory.NoMap => entry.Sha256 is null,
        null => entry.Number is null,
        int number => entry.Number == number,
    };

    private static string WhoWithoutDecision(JournalEntry entry)
    {
        if (entry.Event is null)
        {
            return NotRecorded;
        }

        if (entry.MapProblem is not null)
        {
            return "nobody: the map that should be live could not be read";
        }

        return entry.Number is null ? ByConfiguration : "not recorded: the history of maps names nobody";
    }
}
