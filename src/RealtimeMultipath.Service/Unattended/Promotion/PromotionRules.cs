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

/// <summary>The decisions before and after a <see cref="Contest"/>. Each depends on its arguments alone.</summary>
internal static class PromotionRules
{
    private const int MaxEarlierCandidates = 3;

    /// <summary>
    /// The maps that were live before and may compete again, the latest first. When a long snow has melted, the map from before it is
    /// right at once, while a new one is right only when the snowy days have left the window.
    /// </summary>
    /// <param name="liveMapGains">Then nothing is amiss, and no earlier map is needed.</param>
    /// <param name="wasDisturbed">The watchdog had the live map out on the held-out day, which is thus no ordinary day.</param>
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
        // Every step of the clock can start a run. One that has no new day to show must not push older maps out.
        bool hasNewDay = after.Maps.Any(map => before.Maps.All(earlier => earlier.HeldOutDay != map.HeldOutDay));
        return after.Trimmed(keepMaps, onlyRepeats: !hasNewDay);
    }

    /// <summary>
    /// The day under which a lone station's map is listed. It has no held-out day of its own, so it gets the day after its last.
    /// </summary>
    /// <param name="daysText">The days that it was made from, as its header lists them.</param>
    public static DateOnly DayOfLoneMap(string? daysText, DateTimeOffset now) =>
        DateOnly.TryParse(daysText?.Split(' ')[^1], CultureInfo.InvariantCulture, out DateOnly last)
            ? last.AddDays(1)
            : DateOnly.FromDateTime(now.UtcDateTime);
}
