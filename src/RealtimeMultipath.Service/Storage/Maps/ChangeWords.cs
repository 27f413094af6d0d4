namespace RealtimeMultipath.Service.Promotion;

/// <summary>Words for the decisions about a station's maps, which the journal, the page, the commands and the audit share.</summary>
internal static class ChangeWords
{
    /// <param name="number">As in <see cref="MapHistory.Live"/>.</param>
    public static string MapName(int? number) => number switch
    {
        null => "the configured map, if any",
        MapHistory.NoMap => "no map",
        _ => $"map {number}",
    };

    /// <summary>What was decided, without who did so.</summary>
    public static string What(MapChange change)
    {
        string before = MapName(change.From);
        string after = MapName(change.To);

        // At a station's first map there is usually no configured one to speak of.
        string replacing = change.From == change.To || change.From is null ? "" : $" in place of {before}";
        string unpinning = change.WasPinned ? ", which lifted the pin" : "";
        return change.Action switch
        {
            MapAction.Promote => $"promoted {after}{replacing}",
            MapAction.Retire => $"retired {(change.From is null ? "the configured map" : before)}, since it harms",
            MapAction.Approve when change.To == MapHistory.NoMap => $"chose no map{replacing}{unpinning}",
            MapAction.Approve => $"approved {after}{replacing}{unpinning}",
            MapAction.Pin when change.To == MapHistory.NoMap => $"pinned the station to no map{replacing}",
            MapAction.Pin => $"pinned {after}{replacing}",
            MapAction.Unpin => "lifted the pin",
            _ => $"rolled back from {before} to {after}, and pinned that",
        };
    }

    public static string Who(MapChange change) => change.Via switch
    {
        ChangeChannel.Calibration => "calibration, automatically",
        ChangeChannel.Web when change.User is null => "someone at the host itself, on the web page without a login",
        ChangeChannel.Web => $"{change.User}, on the web page",
        ChangeChannel.Command => $"{change.User ?? "an unnamed account"}, by command",
        _ => $"{change.User ?? "an unnamed account"}, through the library",
    };

    /// <summary>How things stand, for someone who has missed the latest change.</summary>
    public static string Standing(MapHistory history)
    {
        string now = $"Live now: {MapName(history.Live)}{(history.Pinned ? ", pinned" : "")}";
        return history.Changes is [.., var last] ? $"The latest change was by {Who(last)}: {What(last)}. {now}" : now;
    }
}
