using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>What an ephemeris does to the date of the stream that sent it.</summary>
internal enum VoteResult
{
    /// <summary>It agrees with a confirmed date.</summary>
    Supports,

    /// <summary>It shows that the date is right but for one era of 1024 weeks too many.</summary>
    MovesBackAnEra,

    /// <summary>Its own date becomes the stream's.</summary>
    SetsDate,

    /// <summary>It contradicts a confirmed date, and is only counted.</summary>
    Dissents,
}

/// <summary>The ephemerides in a row that have contradicted a stream's date, and agree with each other on another.</summary>
/// <param name="Count">
/// How many. An ephemeris of the same satellite as the one just before it is not counted. Only that one is remembered, so two satellites
/// that take turns count each time. Any ephemeris that agrees with the stream's date ends the row.
/// </param>
/// <param name="Last">The satellite of the latest.</param>
/// <param name="Time">The time that the latest stated.</param>
internal readonly record struct Dissent(int Count, Satellite Last, GpsTime Time)
{
    public Dissent With(Satellite satellite, GpsTime stated)
    {
        bool namesSameDate = stated.DistanceTo(Time) < TimeTag.Day;
        if (!namesSameDate)
        {
            return new Dissent(1, satellite, stated);
        }

        return new Dissent(satellite == Last ? Count : Count + 1, satellite, stated);
    }
}

/// <summary>A stream's date as it stands before an ephemeris is weighed.</summary>
/// <param name="Now">The stream's present by that date.</param>
/// <param name="IsConfirmed">The date rests on more than the assumption that the host's clock is right for it.</param>
/// <param name="HasObservations">The stream has sent observations, and not only ephemerides.</param>
/// <param name="Evidence">The weightiest support that the date has had: None, Other or Gps, in rising order.</param>
/// <param name="Dissent">The ephemerides that have contradicted it since it was last supported.</param>
internal readonly record struct StandingDate(GpsTime Now, bool IsConfirmed, bool HasObservations, DateEvidence Evidence, Dissent Dissent);

/// <summary>
/// An ephemeris as a witness to the date. Observations give only the time within the week, whereas an ephemeris also states its week.
/// </summary>
/// <param name="Stated">Its reference time, by the week number that it states.</param>
/// <param name="Agrees">The stream's present date would give it the same time.</param>
internal readonly record struct EphemerisVote(Satellite Satellite, GpsTime Stated, bool Agrees)
{
    private const int VotesToOverturn = 3;

    /// <summary>
    /// GPS weighs most because the date is kept in GPS weeks, which its ephemerides state directly. Where systems disagree, GPS is
    /// therefore believed. It can overturn by itself a date that only other systems, the clock or the ranges have supported.
    /// </summary>
    public DateEvidence Weight => Satellite.System == GnssSystem.Gps ? DateEvidence.Gps : DateEvidence.Other;

    public VoteResult ResultAgainst(StandingDate date)
    {
        if (!date.IsConfirmed)
        {
            return VoteResult.SetsDate;
        }

        if (Agrees)
        {
            return VoteResult.Supports;
        }

        // GPS week numbers repeat after an era of 1024 weeks, and the host's clock chooses the era. A clock that is decades ahead chooses
        // the next one. Galileo and BeiDou count their weeks with more bits, so their ephemerides then lie one era before the stream's
        // present. One of them is enough here: it agrees with the date in all but the era, which no GPS ephemeris can state. It must lie
        // in the "likeliest" era, the 19.6 years from when this program was written, so a date can only move back into those.
        bool isOneEraEarlier = Stated.DistanceTo(date.Now - WeekEras.Length) < TimeTag.Day;
        if (isOneEraEarlier && WeekEras.IsInLikeliest(Stated))
        {
            return VoteResult.MovesBackAnEra;
        }

        // One stale or garbled ephemeris must not move a confirmed date, so three in a row, of at least two satellites, have to agree on
        // another. The latest of them must also outweigh what has supported the date. So another system with a wrong week count cannot
        // move a date that has any support, and no vote moves one that GPS supports. Before the first observation nothing has relied on
        // the date, and their number is enough.
        bool areEnough = date.Dissent.With(Satellite, Stated).Count >= VotesToOverturn;
        bool outweigh = Weight > date.Evidence || !date.HasObservations;
        return areEnough && outweigh ? VoteResult.SetsDate : VoteResult.Dissents;
    }
}
