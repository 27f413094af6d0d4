namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>What the watchdog's record means for the days that a station's next map is made from.</summary>
/// <param name="NewFirstDay">The surroundings have changed for good, and no earlier day counts. Null if they have not.</param>
/// <param name="LeftOut">Days with a passing disturbance, such as snow.</param>
internal sealed record DisturbedDays(DateOnly? NewFirstDay, DateOnly[] LeftOut);

/// <summary>Decides whether unattended calibration can map a group of stations, and from which days.</summary>
internal static class WindowRules
{
    /// <summary>
    /// Two stations show only the difference of their multipath, so it takes a third to tell whose it is. A helper needs none, since it
    /// is set up in a clean place, and neither does a station whose owner vouches for its neighbour.
    /// </summary>
    /// <param name="stations">The stations to map and their neighbours, without helpers.</param>
    public static bool CanTellOwner(int stations, bool hasHelper, bool assumesCleanNeighbour) =>
        hasHelper || stations >= (assumesCleanNeighbour ? 2 : 3);

    /// <summary>A map is made from the days just before the one that tests it. A day with a helper's log counts at any age.</summary>
    public static bool IsInWindow(DateOnly day, DateOnly heldOut, int windowDays, bool hasHelperLog)
    {
        bool isRecent = day >= heldOut.AddDays(-windowDays);
        return day < heldOut && (isRecent || hasHelperLog);
    }

    /// <summary>If most days were disturbed, the disturbance is the new normal. Otherwise those days are the odd ones.</summary>
    /// <param name="days">How many days the station has in the window.</param>
    /// <param name="disturbed">Those on which the watchdog had its map out.</param>
    public static DisturbedDays Judge(int days, DateOnly[] disturbed) => 2 * disturbed.Length > days
        ? new DisturbedDays(NewFirstDay: disturbed.Min(), LeftOut: [])
        : new DisturbedDays(NewFirstDay: null, LeftOut: disturbed);
}
