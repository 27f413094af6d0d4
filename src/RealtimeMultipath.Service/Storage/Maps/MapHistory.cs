using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service.Promotion;

/// <param name="Report">The folder under calibration/ with the report.</param>
public sealed record LastRun(DateTimeOffset Time, string Outcome, string? Report = null);

/// <summary>One station's history.json: see docs/data-directory.md.</summary>
/// <param name="Applied">The maps that have been live, the present one last; 0 for none. If empty, the configured map is.</param>
/// <param name="Pinned">Calibration leaves the live map alone.</param>
public sealed record MapHistory(
    int Version, IReadOnlyList<StoredMap> Maps, IReadOnlyList<int> Applied, bool Pinned, LastRun? LastRun = null)
{
    public const int NoMap = 0;

    internal const int CurrentVersion = 1;

    internal static readonly MapHistory Empty = new(CurrentVersion, [], [], Pinned: false);

    // The journal keeps every change for good. These only have to last until a running service has copied them.
    private const int KeptChanges = 100;

    // A map can be live many times, so the list of steps back is longer than the list of maps.
    private const int StepsBackPerMap = 10;

    /// <summary>Null while the configured map is.</summary>
    [JsonIgnore]
    public int? Live => Applied.Count > 0 ? Applied[^1] : null;

    /// <summary>The latest decisions, oldest first. Null before the first, and in the history of an earlier release.</summary>
    [JsonInclude]
    internal IReadOnlyList<MapChange>? Changes { get; init; }

    /// <summary>What a rollback returns to: a map's number, <see cref="NoMap"/>, or null for the configured map.</summary>
    internal int? Previous => Applied.Count > 1 ? Applied[^2] : null;

    /// <summary>Differs after every change of the live map or the pin, even if a later change has undone it.</summary>
    internal string Revision => FormattableString.Invariant($"{LastSequence}.{Live ?? -1}.{Previous ?? -1}.{(Pinned ? 1 : 0)}");

    private int LastSequence => Changes is [.., var last] ? last.Sequence : 0;

    public StoredMap? Find(int? number) => Maps.FirstOrDefault(map => map.Number == number);

    internal MapHistory WithLive(int number) =>
        WithStatus(number, MapStatus.Promoted) with { Applied = Live == number ? Applied : [.. Applied, number] };

    internal MapHistory WithStatus(int number, MapStatus status) =>
        this with { Maps = [.. Maps.Select(map => map.Number == number ? map with { Status = status } : map)] };

    /// <summary>Notes who has led from <paramref name="before"/> to this history. An action that changed nothing is not noted.</summary>
    internal MapHistory WithChangeNoted(MapHistory before, MapAction action, Actor actor)
    {
        if (Pinned == before.Pinned && Applied.SequenceEqual(before.Applied))
        {
            return this;
        }

        MapChange change = new(
            LastSequence + 1,
            actor.Time,
            action,
            actor.Via,
            WasPinned: before.Pinned,
            IsPinned: Pinned,
            From: before.Live,
            To: Live,
            actor.User);
        return this with { Changes = [.. (Changes ?? []).Append(change).TakeLast(KeptChanges)] };
    }

    /// <summary>
    /// Drops the oldest maps until <paramref name="keep"/> are left: first those that only repeat another's day, then those that were
    /// never live. The live one, the one before and the newest always stay.
    /// </summary>
    /// <param name="onlyRepeats">Drops nothing but repeats, even if that leaves too many.</param>
    internal MapHistory Trimmed(int keep, bool onlyRepeats = false)
    {
        int[] spared = [.. Applied.TakeLast(2), .. Maps.TakeLast(1).Select(map => map.Number)];
        IEnumerable<StoredMap> droppable = Maps.Where(map => !spared.Contains(map.Number) && (!onlyRepeats || IsRepeat(map)));
        IEnumerable<StoredMap> leastNeededFirst = droppable.OrderByDescending(IsRepeat).ThenBy(map => map.Status == MapStatus.Promoted);
        HashSet<int> dropped = [.. leastNeededFirst.Take(Maps.Count - keep).Select(map => map.Number)];
        return this with
        {
            Maps = [.. Maps.Where(map => !dropped.Contains(map.Number))],
            Applied = [.. Applied.Where(number => !dropped.Contains(number)).TakeLast(StepsBackPerMap * keep)],
        };
    }

    /// <summary>It was never live, and another map that was tested on the same day is newer or has been live.</summary>
    private bool IsRepeat(StoredMap map)
    {
        IEnumerable<StoredMap> ofSameDay = Maps.Where(other => other.HeldOutDay == map.HeldOutDay);
        bool hasBetterTwin = ofSameDay.Any(other => other.Number > map.Number || other.Status == MapStatus.Promoted);
        return map.Status != MapStatus.Promoted && hasBetterTwin;
    }
}
