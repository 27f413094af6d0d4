namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// Chooses among the stored days that had a helper. Far neighbours alone tell the carriers apart poorly, and a test against them could
/// not show that loss, so these days go on counting when their recordings are gone.
/// </summary>
internal sealed class HelperDays(IReadOnlyList<HelperDay> days)
{
    public const int MaxDays = 8;

    private const int MaxAgeDays = 365;

    /// <summary>They stay helpers when the configuration no longer has them.</summary>
    public IEnumerable<string> Helpers => days.SelectMany(day => day.Helpers).Distinct();

    /// <summary>Whether a map that is tested on one day may be made from a helper's day.</summary>
    public static bool CountsFor(DateOnly helperDay, DateOnly heldOut) => helperDay < heldOut && helperDay >= heldOut.AddDays(-MaxAgeDays);

    /// <summary>The paths of the latest of some bases' days before <paramref name="end"/>, by date.</summary>
    /// <param name="bases">The first names their neighbourhood. A new station can rename it, so the days of others count too.</param>
    /// <param name="admits">Whether a base's day may count.</param>
    public Dictionary<DateOnly, string> Collect(string[] bases, DateOnly end, Func<string, DateOnly, bool> admits) => days
        .Where(day => CountsFor(day.Date, end) && File.Exists(day.Path))
        .Where(day => day.Bases.Intersect(bases).Any() && day.Bases.Intersect(bases).All(name => admits(name, day.Date)))
        .OrderByDescending(day => day.Date)
        .ThenByDescending(day => day.Neighbourhood == bases[0])
        .DistinctBy(day => day.Date)
        .Take(MaxDays)
        .ToDictionary(day => day.Date, day => day.Path);
}
