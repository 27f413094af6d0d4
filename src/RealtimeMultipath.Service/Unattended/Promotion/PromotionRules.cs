using System.Globalization;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>What becomes of a contest's winner.</summary>
internal enum WinnerFate
{
    /// <summary>There is none, so the live map stays.</summary>
    NothingChanges,
    GoesLive,

    /// <summary>The winner is no map at all, and the live one is taken out of use.</summary>
    LiveMapIsRetired,

    /// <summary>In shadow mode.</summary>
    IsOnlyReported,
    WaitsForUnpin,
    WaitsForApproval,
}

/// <summary>
/// The decisions before and after a <see cref="Contest"/>, in which a station's maps compete to be the "live" one that corrects its
/// stream. They are tested on the "held-out day", a recent day that the new map was not made from. Each decision depends on its arguments
/// alone.
/// </summary>
internal static class PromotionRules
{
    private const int MaxEarlierCandidates = 3;

    /// <summary>
    /// The maps that were live before and may compete again, the latest first. They are wanted when the live map has stopped gaining.
    /// If the surroundings have gone back to how they were, an earlier map is right at once. A new one is right only when the changed days
    /// have left the window of days that it is made from.
    /// </summary>
    /// <param name="liveMapGains">Then nothing is amiss, and no earlier map is needed.</param>
    /// <param name="wasDisturbed">
    /// The watchdog had the live map out of use on the held-out day. That is taken for a passing disturbance, after which the watchdog
    /// brings the live map back by itself. An earlier map that happens to suit that one day must not take its place. This has a cost: if
    /// it was a thaw that made the watchdog take a map of snowy days out, the station goes uncorrected until a new map wins.
    /// </param>
    public static int[] EarlierCandidates(MapHistory history, bool liveMapGains, bool wasDisturbed, bool hasHeldOutDay)
    {
        if (liveMapGains || wasDisturbed || !hasHeldOutDay)
        {
            return [];
        }

        IEnumerable<int> beforeTheLiveOne = history.Applied.Reverse().Distinct().Skip(1);
        return [.. beforeTheLiveOne.Where(number => number != MapHistory.NoMap).Take(MaxEarlierCandidates)];
    }

    /// <param name="winner">As <see cref="Contest.Choose"/> gives it.</param>
    public static WinnerFate Decide(int? winner, PromotionMode mode, bool isPinned)
    {
        if (winner is null)
        {
            return WinnerFate.NothingChanges;
        }

        if (mode == PromotionMode.Shadow)
        {
            return WinnerFate.IsOnlyReported;
        }

        if (isPinned)
        {
            return WinnerFate.WaitsForUnpin;
        }

        if (mode != PromotionMode.Automatic)
        {
            return WinnerFate.WaitsForApproval;
        }

        return winner == MapHistory.NoMap ? WinnerFate.LiveMapIsRetired : WinnerFate.GoesLive;
    }

    /// <returns>The history after the decision.</returns>
    public static MapHistory Apply(MapHistory history, WinnerFate fate, int? winner, DateTimeOffset now)
    {
        if (winner is not { } number)
        {
            return history;
        }

        if (fate is WinnerFate.GoesLive or WinnerFate.LiveMapIsRetired)
        {
            MapAction action = fate == WinnerFate.GoesLive ? MapAction.Promote : MapAction.Retire;
            return history.WithLive(number).WithChangeNoted(history, action, new Actor(ChangeChannel.Calibration, User: null, now));
        }

        // A new map is entered as rejected until it wins. An earlier one that wins again keeps the mark of having been live.
        bool isNew = history.Find(number)?.Status == MapStatus.Rejected;
        MapStatus status = fate == WinnerFate.IsOnlyReported ? MapStatus.Shadow : MapStatus.Waiting;
        return isNew ? history.WithStatus(number, status) : history;
    }

    /// <summary>Drops the maps beyond <paramref name="keepMaps"/>, after a run that led from one history to the other.</summary>
    public static MapHistory Trim(MapHistory before, MapHistory after, int keepMaps)
    {
        // Runs are scheduled by the host's clock, so setting that clock can start extra runs, each of which stores another map for the
        // same held-out day. Those must not push the maps of earlier days out. So a run without a new day drops only "repeats": maps that
        // were never live, and share their day with a map that is newer or has been live.
        bool hasNewDay = after.Maps.Any(map => before.Maps.All(earlier => earlier.HeldOutDay != map.HeldOutDay));
        return after.Trimmed(keepMaps, onlyRepeats: !hasNewDay);
    }

    /// <summary>
    /// The day under which the map of a station without neighbours is listed. The history lists each map under its held-out day, and such
    /// a map has none. Other maps are made from the days just before theirs, so this one gets the day after the last that it was made
    /// from. A second run on the same days then gives the same day, and <see cref="Trim"/> knows its map for a repeat.
    /// </summary>
    /// <param name="daysText">
    /// The days that it was made from, as its header lists them. If it lists none, or the last is no date, the map is listed under today's
    /// date in UTC. Only runs on the same date then count as repeats.
    /// </param>
    public static DateOnly DayOfLoneMap(string? daysText, DateTimeOffset now) =>
        DateOnly.TryParse(daysText?.Split(' ')[^1], CultureInfo.InvariantCulture, out DateOnly last)
            ? last.AddDays(1)
            : DateOnly.FromDateTime(now.UtcDateTime);
}
