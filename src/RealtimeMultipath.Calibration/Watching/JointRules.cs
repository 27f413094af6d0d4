using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// How the watchdog's two tests give one finding. The phase test measures what the map does to the phase, and is sure of it only with
/// neighbours. The pattern test sees whether signal strength and code are as they were, which only suggests that the map still fits.
/// </summary>
/// <remarks>
/// The "pattern" is the waves that reflections put into signal strength and code, as stored with the map. It is "lost" if it has gone
/// from the whole sky, as under snow. It can also change in single "zones" of the sky. A map is "out" where it is not applied. Of the
/// three verdicts, only Misfits takes the whole map out: a map that is Undecided is applied like one that Fits.
/// </remarks>
internal static class JointRules
{
    /// <summary>
    /// Neighbours have measured that the map helps, which overrules a pattern that is lost as a whole. A station without neighbours is
    /// held to a much lower limit, so its Fits does not show that the map helps.
    /// </summary>
    public static bool IsConfirmedByNeighbours(Finding ofPhase) => ofPhase.Verdict == Verdict.Fits && ofPhase.Neighbours > 0;

    /// <summary>The part of the sky in which the pattern test has the map out.</summary>
    /// <param name="changedZones">Where single zones of the pattern have changed.</param>
    public static SkyPart OutByPattern(Finding ofPhase, bool isPatternLost, SkyPart changedZones)
    {
        if (isPatternLost && !IsConfirmedByNeighbours(ofPhase))
        {
            return SkyPart.Whole;
        }

        // Once the phase test has the whole map out, no zone is named, since that would suggest that the rest is applied.
        return ofPhase.Verdict == Verdict.Misfits ? default : changedZones;
    }

    /// <summary>A map that is out in only some zones is still applied in the rest, and keeps the phase test's verdict.</summary>
    public static Verdict VerdictOf(Verdict ofPhase, SkyPart outByPattern) => outByPattern == SkyPart.Whole ? Verdict.Misfits : ofPhase;

    /// <summary>
    /// The phase test's verdict after a restart. The stored verdict is the joint one, which is Misfits also if only the pattern test had
    /// the whole map out. The phase test then starts as Undecided. Otherwise it would keep the map out after the pattern had returned,
    /// and the phase of a station without neighbours may be too faint ever to bring it back.
    /// </summary>
    public static Verdict PhaseVerdictOnResuming(Verdict stored, SkyPart outByPattern) =>
        outByPattern == SkyPart.Whole ? Verdict.Undecided : stored;
}
