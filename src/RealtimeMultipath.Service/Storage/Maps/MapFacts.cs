using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>What is known of a map's making and its test. The journal keeps it, because the map itself is deleted in time.</summary>
/// <param name="Notes">From the map's header.</param>
/// <param name="Stored">Its entry in the history, if calibration made it.</param>
internal sealed record MapFacts(IReadOnlyDictionary<string, string> Notes, bool HasPhase, StoredMap? Stored = null)
{
    // A header may be anybody's, and of any size.
    private const int MaxNotes = 30;
    private const int MaxNoteChars = 5000;

    public static MapFacts Of(MultipathMap map, StoredMap? stored)
    {
        var notes = map.Header.Notes
            .Where(note => note.Key.Length + note.Value.Length <= MaxNoteChars)
            .DistinctBy(note => note.Key)
            .Take(MaxNotes)
            .ToDictionary();
        return new MapFacts(notes, HasPhase: map.Bands.Count > 0, stored);
    }
}
