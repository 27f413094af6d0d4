using System.Numerics;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>What the pattern test remembers of one of the sky's zones. Times are in epochs of 30 s.</summary>
internal struct ZoneHistory
{
    /// <summary>When a satellite last found it unlike the pattern.</summary>
    public long DifferedAt;

    /// <summary>When it last came back into use; null if it never has.</summary>
    public long? ReturnedAt;

    /// <summary>It went out again soon after it had come back.</summary>
    public bool HasRelapsed;

    /// <summary>The first satellite to find it like the pattern since it last differed.</summary>
    public Satellite? FirstToMatch;
}

/// <summary>
/// The decisions of the watchdog's pattern test. A map stores the waves that reflections put into signal strength and code along the
/// satellites' tracks: its pattern. Every five minutes each satellite's latest half hour is compared with it. A changed object shows in
/// some zones of the sky, and the map is then not applied there. Snow or a moved antenna takes the whole pattern away.
/// <see cref="PatternVerdict"/> keeps what lasts between tests.
/// <para>
/// A pattern has four "channels": signal strength and code, each on the upper carrier (near 1.6 GHz) and on the lower one (near 1.2 GHz).
/// A channel's "scale factor" says how much of its stored waves the live ones contain, where 1 is all and 0 is none. A "mismatch" is a
/// comparison in which a satellite's signal strength clearly differs from the pattern.
/// </para>
/// </summary>
internal static class PatternRules
{
    /// <summary>Two comparisons that end this far apart share no sample, so one brief disturbance does not spoil both.</summary>
    public const int EpochsApart = ArcWindow.Epochs;

    /// <summary>
    /// How long a mismatch waits for a second one to confirm it. It must be well under a day. A GPS satellite is back on its track after
    /// a day, so one flaw in the stored pattern would then mismatch again, and the two would pass for a change of the surroundings.
    /// </summary>
    public const int MismatchEpochs = 3 * Day.EpochsPerHour;

    /// <summary>How many tests in a row must find the whole pattern lost, or found again, before the verdict turns.</summary>
    public const int TestsToTurn = 3;

    // Within 30°.
    private const float NearCosine = 0.866f;

    // A change may leave some tracks through its zone as they were. So a zone that has relapsed waits 25 hours, in which every GPS track
    // comes round. The tracks of other systems take a week or more to repeat, and are not all waited for.
    private const int QuietEpochs = 2 * Day.EpochsPerHour;
    private const int QuietEpochsAfterRelapse = 25 * Day.EpochsPerHour;

    // If less than half of the stored waves is left, a map would do harm.
    private const double BreakEven = 0.5;

    // To turn the verdict either way, a scale factor must lie this many standard deviations beyond one half.
    private const double Sigmas = 2;

    // A loss must show on this many satellites.
    private const int MinSatellites = 3;

    // A scale factor with a larger standard deviation is not worth showing.
    private const double LargestSigmaShown = 0.25;

    /// <summary>Whether two mismatches are near enough in the sky to have one cause.</summary>
    public static bool AreNear(Vector3 direction, Vector3 other) => Vector3.Dot(direction, other) > NearCosine;

    /// <summary>Mismatches in one part of the sky show a change once two of them rest on different samples.</summary>
    public static bool ConfirmChange(long earliestEpoch, long latestEpoch) => latestEpoch - earliestEpoch >= EpochsApart;

    /// <summary>A mismatch from before its zone came back has been answered, and cannot take the zone out again.</summary>
    public static bool IsAnswered(long mismatchEpoch, ZoneHistory zone) => zone.ReturnedAt is { } returned && mismatchEpoch <= returned;

    /// <summary>Whether a zone that goes out now had only just come back.</summary>
    public static bool IsRelapse(long epoch, ZoneHistory zone) =>
        zone.ReturnedAt is { } returned && epoch - returned < QuietEpochsAfterRelapse;

    /// <summary>A zone comes back when a second satellite finds it like the pattern, and none has differed for long enough.</summary>
    public static bool Returns(long epoch, Satellite matching, ZoneHistory zone)
    {
        bool isSecondSatellite = zone.FirstToMatch is { } first && first != matching;
        int quietEpochs = zone.HasRelapsed ? QuietEpochsAfterRelapse : QuietEpochs;
        return isSecondSatellite && epoch - zone.DifferedAt >= quietEpochs;
    }

    /// <summary>Whether the pattern as a whole has gone.</summary>
    /// <param name="latest">Each satellite's comparison in this test.</param>
    /// <param name="earlier">Those of the last test that shares no sample with it; empty if there is none.</param>
    public static bool ShowsLoss(IReadOnlyList<PatternComparison> latest, IReadOnlyList<PatternComparison> earlier)
    {
        PatternComparison[] onTracks = OnTracks(latest, earlier);

        // Any channel that still holds the pattern shows that the roof is the same. The others can lose it through the receiver alone: it
        // may now track another signal on that carrier, or smooth otherwise than when the pattern was learnt. One standard deviation is
        // enough here, because this only keeps the verdict from turning.
        if (FactorsOf(onTracks).Any(factor => factor.Value - factor.Sigma > BreakEven))
        {
            return false;
        }

        // Receivers smooth their code as their settings say, so the code rejects a map only where there is no signal strength. One lost
        // channel of the two is enough: the check above has found that no channel clearly holds the pattern, and the other one may be
        // missing, or too unsure to count as gone.
        // A single comparison with signal strength is enough to leave the code aside. That is a limit: if only one or two satellites have
        // signal strength, they are too few to show a loss, and none is found, however clearly the code shows it.
        bool hasStrength = onTracks.Any(comparison => comparison.HasStrength);
        int[] judged = hasStrength
            ? [PatternComparison.UpperStrength, PatternComparison.LowerStrength]
            : [PatternComparison.UpperCode, PatternComparison.LowerCode];
        return judged.Any(channel => IsGone(channel, latest, earlier));
    }

    /// <summary>Whether a lost pattern is back. One channel that clearly holds it is enough.</summary>
    /// <remarks>
    /// Unlike a loss, this asks for no number of satellites, and not for each half hour by itself. All comparisons are pooled, so one odd
    /// satellite is outweighed by others that still lack the pattern. And no comparison has a standard deviation under 0.3, so one alone
    /// would need a scale factor above 1.1. But a satellite that is the only one on a stored track can bring the map back, if it shows
    /// nearly all of the pattern in both half hours. The tests in a row guard little against that, since they share most of their samples.
    /// </remarks>
    public static bool ShowsRecovery(IReadOnlyList<PatternComparison> latest, IReadOnlyList<PatternComparison> earlier) =>
        FactorsOf(OnTracks(latest, earlier)).Any(factor => factor.Value - (Sigmas * factor.Sigma) > BreakEven);

    /// <summary>The scale factor of the surest channel; null if even that one is too unsure.</summary>
    public static double? FactorToShow(IReadOnlyList<PatternComparison> latest, IReadOnlyList<PatternComparison> earlier)
    {
        ScaleFactor surest = FactorsOf(OnTracks(latest, earlier)).MinBy(factor => factor.Sigma);
        return surest.Sigma < LargestSigmaShown ? surest.Value : null;
    }

    private static bool IsGone(int channel, IReadOnlyList<PatternComparison> latest, IReadOnlyList<PatternComparison> earlier)
    {
        PatternComparison[] onTracks = OnTracks(latest, earlier);
        ScaleFactor pooled = FactorOf(onTracks, channel);
        bool isClearlyLow = pooled.Value + (Sigmas * pooled.Sigma) < BreakEven;

        // Neither one disturbed half hour nor one odd satellite may decide.
        bool isLowInBothTests = IsLow(FactorOf(latest, channel)) && IsLow(FactorOf(earlier, channel));
        int lowSatellites = onTracks.Where(one => IsLow(one.Factors![channel])).DistinctBy(one => one.Satellite).Count();
        return isClearlyLow && isLowInBothTests && lowSatellites >= MinSatellites;
    }

    // A scale factor without weight is unknown, and not low.
    private static bool IsLow(ScaleFactor factor) => factor.Weight > 0 && factor.Value < BreakEven;

    // Only a satellite on a stored track gives scale factors.
    private static PatternComparison[] OnTracks(IEnumerable<PatternComparison> latest, IEnumerable<PatternComparison> earlier) =>
        [.. latest.Concat(earlier).Where(comparison => comparison.Factors is not null)];

    private static IEnumerable<ScaleFactor> FactorsOf(PatternComparison[] comparisons) =>
        Enumerable.Range(0, SignalPass.Channels).Select(channel => FactorOf(comparisons, channel));

    private static ScaleFactor FactorOf(IEnumerable<PatternComparison> comparisons, int channel) =>
        ScaleFactor.Pool(comparisons.Select(comparison => comparison.Factors?[channel] ?? ScaleFactor.Unknown));
}
