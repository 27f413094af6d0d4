using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Decides when a confirmed date is searched. Orbits "fit" if they predict the ranges that the station measures, and a "search" tries the
/// orbits of other weeks for such a fit. It is costly, so it is done once a minute, and only while no orbits fit. All times here are the
/// stream's own.
/// </summary>
internal sealed class SearchSchedule
{
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private GpsTime? _fittedAt;
    private GpsTime _searchedAt;
    private GpsTime _settledAt;

    /// <summary>Orbits have fitted since the date was chosen, and since <see cref="ForgetFit"/>.</summary>
    public bool HasFitted => _fittedAt is not null;

    /// <summary>Another date has been chosen.</summary>
    public void Restart(GpsTime now)
    {
        _fittedAt = null;
        _searchedAt = now;
        _settledAt = now;
    }

    public void NoteFit(GpsTime now) => _fittedAt = now;

    public void ForgetFit() => _fittedAt = null;

    /// <summary>Starts the minute until the next search.</summary>
    public void PutOff(GpsTime now) => _searchedAt = now;

    /// <summary>Whether the message with this tag is to be searched.</summary>
    /// <param name="source">What the date rests on.</param>
    /// <param name="hasEphemerides">The stream has sent an ephemeris.</param>
    public bool IsDue(TimeTag tag, GpsTime now, DateSource source, bool hasEphemerides)
    {
        return CanSearch(tag, source) && IsTimeToSearch(
            sinceFit: now.DistanceTo(_fittedAt.GetValueOrDefault()),
            sinceSearch: now.DistanceTo(_searchedAt),
            sinceDateWasChosen: now.DistanceTo(_settledAt),
            isFromClock: source == DateSource.Clock,
            hasEphemerides);
    }

    /// <summary>
    /// The search takes only GPS's and Galileo's tags within the week. It uses a tag as it stands, and a BeiDou tag may be 14 s off. A date
    /// that the user gave is never questioned.
    /// </summary>
    private static bool CanSearch(TimeTag tag, DateSource source)
    {
        bool isSearchable = tag.Period == GpsTime.WeekLength && tag.System is GnssSystem.Gps or GnssSystem.Galileo;
        return isSearchable && source != DateSource.Given;
    }

    /// <param name="sinceFit">Decades, if no orbits have fitted.</param>
    private static bool IsTimeToSearch(
        TimeSpan sinceFit, TimeSpan sinceSearch, TimeSpan sinceDateWasChosen, bool isFromClock, bool hasEphemerides)
    {
        if (sinceFit <= Interval)
        {
            return false;
        }

        // A clock that is off by whole weeks agrees with the tags too, so for its first minute such a date is tested at every epoch.
        //
        // A stream with ephemerides is spared that haste, because their vote on the week is safer than a search. At a week's end receivers
        // put the wrong week on some ephemerides. An orbit that is stored under the wrong week fits the ranges in that week, and so can
        // mislead a search. A vote takes three such ephemerides in a row, and any right one ends the row.
        bool isFreshFromClock = isFromClock && !hasEphemerides && sinceDateWasChosen <= Interval;

        // Any stream is searched once a minute: no orbit has fitted for that long, so its date may be wrong whatever the ephemerides said.
        return isFreshFromClock || sinceSearch > Interval;
    }
}
