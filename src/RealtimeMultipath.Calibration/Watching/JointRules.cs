using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// How the watchdog's two tests give one finding. The phase test measures what the map does to the phase, and is sure of it only with
/// neighbours. The pattern test sees whether signal strength and code are as they were, which only suggests that the map still fits.
/// </summary>
internal static class JointRules
{
    /// <summary>Neighbours have measured that the map helps, which overrules a pattern that is lost as a whole.</summary>
    public static bool IsConfirmedByNeighbours(Finding ofPhase) => ofPhase.Verdict == Verdict.Fits && ofPhase.Neighbours > 0;

    /// <summary>The part of the sky in which the pattern test has the map out.</summary>
    /// <param name="changedZones">Where single zones of the pattern have changed.</param>
    public static SkyPart OutByPattern(Finding ofPhase, bool isPatternLost, SkyPart changedZones)
    {
        if (isPatternLost && !IsConfirmedByNeighbours(ofPhase))
        {
            return SkyPart.Whole;
        }

        // Once the phase test has the whole map out, naming zones would suggest that the rest is applied.
        return ofPhase.Verdict == Verdict.Misfits ? default : changedZones;
    }

    /// <summary>A map that is out in only some zones is still applied in the rest, and keeps the phase test's verdict.</summary>
    public static Verdict VerdictOf(Verdict ofPhase, SkyPart outByPattern) => outByPattern == SkyPart.Whole ? Verdict.Misfits : ofPhase;

    /// <summary>
    /// The phase test's verdict after a restart. What the pattern test took out, it must bring back by itself, since a lone station's
    /// phase may be too faint ever to do so.
    /// </summary>
    public static Verdict PhaseVerdictOnResuming(Verdict stored, SkyPart outByPattern) =>
        outByPattern == SkyPart.Whole ? Verdict.Undecided : stored;
}
