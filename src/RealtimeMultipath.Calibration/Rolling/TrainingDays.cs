namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// Decides which of one station's days a map may be made from. There are two kinds. The "window" is the few days just before the held-out
/// day, on which the map will be tested. A helper's days, stored or handed in as logs, go on counting when they are older than that.
/// A day is "disturbed" if the watchdog had the station's map out of use for hours, as under snow.
/// </summary>
internal sealed class TrainingDays
{
    private readonly string _station;
    private readonly DateOnly _heldOut;
    private readonly RollingOptions _options;
    private readonly DisturbedDays _disturbed;

    /// <param name="observed">The days of which there are observations of the station.</param>
    public TrainingDays(string station, IEnumerable<DateOnly> observed, DateOnly heldOut, RollingOptions options)
    {
        _station = station;
        _heldOut = heldOut;
        _options = options;

        // Only the window says whether a disturbance lasts. A helper's old days would outvote it.
        DateOnly[] window = [.. observed.Distinct().Where(IsInWindow)];
        _disturbed = WindowRules.Judge(window.Length, Array.FindAll(window, day => options.WasDisturbed(station, day)));
    }

    /// <summary>The window's days that are left out as disturbed.</summary>
    public IReadOnlyList<DateOnly> LeftOut => _disturbed.LeftOut;

    /// <summary>Whether the station's observations of a day count.</summary>
    public bool AdmitsObservations(DateOnly day)
    {
        // If most of the window is disturbed, its few days from before that change stay in. They soon leave it by themselves.
        if (IsInWindow(day))
        {
            return !LeftOut.Contains(day);
        }

        // A log counts however old it is, since the helper has gone, and no later day can take its place.
        return day < _heldOut && _options.LoggedDays.Contains(day) && AdmitsHelperDay(day);
    }

    /// <summary>Whether a day with a helper shows the surroundings as they are now. Such a day would otherwise stay for a year.</summary>
    public bool AdmitsHelperDay(DateOnly day)
    {
        // A change is known only while the watchdog has the map out, or most of the window is disturbed. So some days after a new map
        // has gone live, a helper's days from before the change count again.
        bool isBeforeChange = !_options.ShowsPresentRoof(_station, day) || day < _disturbed.NewFirstDay;

        // Not every disturbed day may go. A helper that is set up because of a lasting change works while the old map is out.
        bool isUntypical = LeftOut.Contains(day) || _options.WasDisturbedInPassing(_station, day);
        return !isBeforeChange && !isUntypical;
    }

    private bool IsInWindow(DateOnly day) =>
        day < _heldOut && day >= _heldOut.AddDays(-_options.WindowDays) && _options.ShowsPresentRoof(_station, day);
}
