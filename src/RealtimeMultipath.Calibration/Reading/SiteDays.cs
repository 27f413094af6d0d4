namespace RealtimeMultipath.Calibration.Reading;

/// <summary>One station's day, split where its files go on at another site or with another antenna.</summary>
/// <param name="mayMove">A helper's day stays whole, since its phases tell where it stood.</param>
internal sealed class SiteDays(string name, DateOnly date, bool everySecond, bool mayMove)
{
    // A receiver that surveys itself again, or the next hour's header, differs by metres while the antenna stays.
    private const double SameSiteMetres = 25;
    private const int MaxSites = 8;

    private readonly List<(Ecef? Position, StationDay Day)> _sites = [];
    private int _latest;

    public StationDay At(Setup setup)
    {
        if (_sites.Count == 0 || _sites[_latest].Day.Setup != setup)
        {
            _latest = _sites.FindLastIndex(site => (mayMove || !((site.Position - setup.Position)?.Length() > SameSiteMetres))
                && !AntennaName.Conflict(site.Day.Setup.Antenna, setup.Antenna));
            _sites.AddRange(_latest < 0 && _sites.Count < MaxSites ? [(null, new StationDay(name, setup, everySecond))] : []);
            _latest = _latest < 0 ? _sites.Count - 1 : _latest;

            // A stream tells its position only after a while.
            (Ecef? position, StationDay day) = _sites[_latest];
            day.Setup = setup.Position is null && day.Setup.Position is not null ? day.Setup : setup;
            _sites[_latest] = (position ?? setup.Position, day);
        }

        return _sites[_latest].Day;
    }

    /// <returns>The site with the most epochs, or null if its files contradict each other.</returns>
    public StationDay? Choose(RunLog log)
    {
        (Ecef? Position, StationDay Day) kept = _sites.MaxBy(site => site.Day.EpochCount);

        // A daily file often ends with the next day's first epoch, under a header of its own day.
        foreach ((Ecef? position, StationDay day) in _sites.Where(site => site != kept && site.Day.EpochCount > 1))
        {
            string how = (position - kept.Position)?.Length() is > SameSiteMetres and double metres
                ? FormattableString.Invariant($"at another site, {metres:0} m away")
                : $"with the antenna '{day.Setup.Antenna}'";
            log.Warn(
                $"{name}, {date.Text()}: {day.EpochCount} epochs of {day.FirstFile} are {how}, and are left out. Those of "
                + $"{kept.Day.FirstFile} at {kept.Position} are used. If both are wanted, give them as files of their own with --name.");
        }

        if (kept.Day.Contradiction is var (first, second))
        {
            log.Warn(
                $"{name}, {date.Text()}: left out. {first} and {second} share that name, but their observations of the same epochs "
                + "differ, so they are from two receivers. Tell them apart with --name NAME=PATH.");
            return null;
        }

        return kept.Day;
    }
}
