using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>Which actions make sense for a station's maps as they stand: see docs/api.md.</summary>
/// <param name="Revision">To be sent with an action as ?seen=, which is then refused if the maps have changed meanwhile.</param>
/// <param name="Live">The live map's name; null if no map is live, and so there is nothing to pin.</param>
/// <param name="RollbackTo">The name of the map that a rollback would make live; null if there is none to return to.</param>
/// <param name="Waiting">The numbers of the maps that still wait for approval.</param>
internal sealed record MapChoices(string Revision, string? Live, string? RollbackTo, IReadOnlyList<int> Waiting)
{
    public static MapChoices Of(MapHistory history, bool hasConfiguredMap)
    {
        string? NameOf(int? number) => number switch
        {
            null => hasConfiguredMap ? "the configured map" : null,
            MapHistory.NoMap => null,
            _ => ChangeWords.MapName(number),
        };

        string? rollbackTo = history.Previous == history.Live ? null : NameOf(history.Previous);
        int[] waiting = [.. history.Maps.Where(map => MapActions.StillWaits(map, history)).Select(map => map.Number)];
        return new MapChoices(history.Revision, NameOf(history.Live), rollbackTo, waiting);
    }
}
