using static System.FormattableString;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>The paths in a provider's archive: folders by year, day of the year and station, and the long file names of RINEX 3.</summary>
internal static class ArchiveNames
{
    /// <summary>Four letters, the numbers of the monument and the receiver, and a country that does not exist.</summary>
    public static string LongNameOf(Site site) => $"{site.Name}00SIM";

    public static string OfObservations(Site site, DateTime day, int hours, int intervalSeconds)
    {
        string name = LongNameOf(site);
        string period = hours == 24 ? "01D" : Invariant($"{hours:00}H");
        return Path.Combine(FolderOf(day), name, Invariant($"{name}_R_{StartOf(day)}_{period}_{intervalSeconds:00}S_MO.rnx"));
    }

    public static string OfOrbits(DateTime day) => Path.Combine(FolderOf(day), $"BRDC00SIM_R_{StartOf(day)}_01D_MN.rnx");

    private static string FolderOf(DateTime day) => Path.Combine("archive", Invariant($"{day.Year}"), Invariant($"{day.DayOfYear:000}"));

    private static string StartOf(DateTime day) => Invariant($"{day.Year}{day.DayOfYear:000}0000");
}
