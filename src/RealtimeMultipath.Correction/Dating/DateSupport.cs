namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Keeps the tally of what speaks for and against a stream's date. Each ephemeris states its week, and so casts a vote. Ephemerides that
/// name another date overturn the present one only if they weigh more than <see cref="Evidence"/>.
/// </summary>
internal sealed class DateSupport
{
    // The satellite whose ephemeris last set the date. It stays when something else changes the date.
    private Satellite _founder;

    /// <summary>The weightiest support so far: None, Other or Gps, in rising order.</summary>
    public DateEvidence Evidence { get; private set; }

    /// <summary>The latest ephemerides in a row that have named another date.</summary>
    public Dissent Dissent { get; private set; }

    /// <summary>An ephemeris has agreed with the date, whatever its weight.</summary>
    public bool HasAgreement { get; private set; }

    /// <summary>Another date has been chosen.</summary>
    public void Restart(DateSource source)
    {
        Evidence = FirstEvidence(source);
        HasAgreement = false;
        Dissent = default;
    }

    /// <summary>This satellite's ephemeris has set the date.</summary>
    public void NoteFounder(Satellite satellite) => _founder = satellite;

    /// <summary>An ephemeris agrees with the date. That ends a row of dissent.</summary>
    public void AddSupport(EphemerisVote vote)
    {
        Evidence = EvidenceAfter(Evidence, vote.Weight, isFromFounder: vote.Satellite == _founder);
        HasAgreement = true;
        Dissent = default;
    }

    /// <summary>An ephemeris names another date, and has not overturned this one.</summary>
    public void AddDissent(EphemerisVote vote) => Dissent = Dissent.With(vote.Satellite, vote.Stated);

    /// <summary>Until the next ephemeris supports the date, those of any system may overturn it.</summary>
    public void Reopen() => Evidence = DateEvidence.None;

    /// <summary>What bore the date out no longer counts at all.</summary>
    public void Forget()
    {
        Evidence = DateEvidence.None;
        HasAgreement = false;
    }

    /// <summary>
    /// A date from the stream starts without support, even if it took three ephemerides to set it. So enough ephemerides of any system may
    /// overturn it, until a satellite other than the founder agrees with it. A date from the clock or the ranges is firmer, but GPS
    /// ephemerides may still overturn it: they state the week outright, whereas the clock may be off by whole weeks, and the ranges are
    /// only as right as the dates of the stored orbits.
    /// </summary>
    private static DateEvidence FirstEvidence(DateSource source) => source == DateSource.Stream ? DateEvidence.None : DateEvidence.Other;

    /// <summary>The founder's further ephemerides add nothing, since they are no second witness.</summary>
    private static DateEvidence EvidenceAfter(DateEvidence before, DateEvidence weightOfVote, bool isFromFounder) =>
        !isFromFounder && weightOfVote > before ? weightOfVote : before;
}
