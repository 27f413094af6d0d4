namespace RealtimeMultipath.Service.Promotion;

/// <summary>Finds when a journal's entries were really written. Their order is always right, even if the clock was not.</summary>
internal static class JournalTimes
{
    // The present may be known only to the day.
    private static readonly TimeSpan MaxAhead = TimeSpan.FromDays(2);

    /// <summary>
    /// The entries, with times that never fall and do not lie ahead. Each has its stream's time if it knows one. An entry whose time
    /// contradicts the others takes that of the nearest sound entry before it.
    /// </summary>
    public static JournalEntry[] Repair(IReadOnlyList<JournalEntry> entries, DateTimeOffset now)
    {
        DateTimeOffset[] times = [.. entries.Select(entry => entry.StreamTime ?? entry.Time)];
        List<int> possible = [.. Enumerable.Range(0, entries.Count).Where(place => times[place] - now <= MaxAhead)];

        // A stream's time cannot be stepped, so those entries are the anchors, and the others must fit between them.
        List<int> ofStreams = LongestInOrder(possible.FindAll(place => entries[place].StreamTime is not null), times);
        List<int> sound = LongestInOrder(possible.FindAll(place => FitsBetween(place, ofStreams, times)), times);

        var repaired = new JournalEntry[entries.Count];
        DateTimeOffset latest = sound.Count > 0 ? times[sound[0]] : now;
        for (int place = 0; place < entries.Count; place++)
        {
            bool isSound = sound.BinarySearch(place) >= 0;
            if (isSound)
            {
                latest = times[place];
            }

            repaired[place] = entries[place] with { Time = latest };
        }

        return repaired;
    }

    // The streams' times outweigh any number of the host's.
    private static bool FitsBetween(int place, List<int> anchors, DateTimeOffset[] times)
    {
        int found = anchors.BinarySearch(place);
        if (found >= 0)
        {
            return true;
        }

        int next = ~found;
        bool followsPrevious = next == 0 || times[place] >= times[anchors[next - 1]];
        bool precedesNext = next == anchors.Count || times[place] <= times[anchors[next]];
        return followsPrevious && precedesNext;
    }

    /// <summary>The most places whose times never fall, by patience sorting.</summary>
    private static List<int> LongestInOrder(List<int> places, DateTimeOffset[] times)
    {
        // For each length, the place that ends the chain of that length with the earliest end.
        List<int> ends = [];
        Dictionary<int, int> previous = [];
        var byTimeThenPlace = Comparer<int>.Create((one, other) => (times[one], one).CompareTo((times[other], other)));
        foreach (int place in places)
        {
            int length = ~ends.BinarySearch(place, byTimeThenPlace);
            previous[place] = length > 0 ? ends[length - 1] : -1;
            if (length == ends.Count)
            {
                ends.Add(place);
            }
            else
            {
                ends[length] = place;
            }
        }

        List<int> chain = [];
        for (int place = ends.Count > 0 ? ends[^1] : -1; place >= 0; place = previous[place])
        {
            chain.Add(place);
        }

        chain.Reverse();
        return chain;
    }
}
