namespace RealtimeMultipath.Gnss;

/// <summary>
/// GPS time minus UTC. A leap second missing from the table does no harm to look angles: only GLONASS runs on UTC,
/// and its observations and orbits are shifted alike.
/// </summary>
internal static class LeapSeconds
{
    // The first month of each new offset, as announced by the IERS.
    private static readonly long[] StartTicks = Array.ConvertAll<(int Year, int Month), long>(
        [
            (1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7), (1993, 7),
            (1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1),
        ],
        start => new DateTime(start.Year, start.Month, 1).Ticks);

    // The compiler makes a constant of it, so that the present needs no look at the table.
    private static readonly long LatestTicks = StartTicks[^1];

    public static TimeSpan AtUtc(long dateTimeTicks)
    {
        int count = StartTicks.Length;
        while (dateTimeTicks < LatestTicks && count > 0 && dateTimeTicks < StartTicks[count - 1])
        {
            count--;
        }

        return new TimeSpan(count * TimeSpan.TicksPerSecond);
    }

    public static TimeSpan AtGpsCalendar(long dateTimeTicks) => AtUtc(dateTimeTicks - AtUtc(dateTimeTicks).Ticks);
}
