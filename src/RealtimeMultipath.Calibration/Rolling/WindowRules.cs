namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>What the watchdog's record means for the days that a station's next map is made from.</summary>
/// <param name="NewFirstDay">
/// The day on which the surroundings changed for good; null if they have not. A helper's old days from before it no longer count.
/// </param>
/// <param name="LeftOut">Days with a passing disturbance, such as snow.</param>
internal sealed record DisturbedDays(DateOnly? NewFirstDay, DateOnly[] LeftOut);

/// <summary>
/// Decides whether unattended calibration can map a group of stations, and from which days. Those days are the "window". It ends before
/// the "held-out" day, which is kept out of the map in order to test it. A day is "disturbed" if the watchdog, which tests the live map
/// against the stream, had that map out of use for over three hours.
/// </summary>
internal static class WindowRules
{
    /// <summary>
    /// Whether the data can show which station the multipath belongs to. Two stations show only the difference of theirs, so it takes a
    /// third. None is needed if the other receiver is taken to have no multipath: if it is a "helper", which is set up in a clean place
    /// for a while only to calibrate, or if the user says that the neighbour is clean.
    /// </summary>
    /// <param name="stations">The stations to map and their neighbours, without helpers.</param>
    /// <param name="hasHelper">There are observations of a helper, or days with one that an earlier run has stored.</param>
    public static bool CanTellOwner(int stations, bool hasHelper, bool assumesCleanNeighbour) =>
        hasHelper || stations >= (assumesCleanNeighbour ? 2 : 3);

    /// <summary>
    /// If most days were disturbed, the surroundings have changed for good, and no day of the window is left out. Its few days from
    /// before the change soon leave it by themselves, but a helper's old days would stay for a year, so those are dropped.
    /// Otherwise the disturbance is taken to pass, and its days are left out.
    /// </summary>
    /// <param name="days">How many days the station has in the window.</param>
    /// <param name="disturbed">Those on which the watchdog had its map out.</param>
    public static DisturbedDays Judge(int days, DateOnly[] disturbed) => 2 * disturbed.Length > days
        ? new DisturbedDays(NewFirstDay: disturbed.Min(), LeftOut: [])
        : new DisturbedDays(NewFirstDay: null, LeftOut: disturbed);
}
