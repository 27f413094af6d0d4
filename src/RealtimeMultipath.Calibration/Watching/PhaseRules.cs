namespace RealtimeMultipath.Calibration.Watching;

/// <summary>What one test of a station's phase has found.</summary>
/// <param name="Typical">The middle one of the neighbours' scale factors. It is reported, and it can bring a map back.</param>
/// <param name="Highest">That of the neighbour that shows most of the map. Even it must be low before the map goes out.</param>
/// <param name="Neighbours">How many gave a scale factor. With none, both figures are of the station's geometry-free phase.</param>
internal readonly record struct PhaseEvidence(ScaleFactor Typical, ScaleFactor Highest, int Neighbours);

/// <summary>
/// The decisions of the watchdog's phase test. Its evidence is a scale factor: how much of the map's prediction the latest phases
/// contain, where 1 is all and 0 is none. A test is made every five minutes. <see cref="PhaseVerdict"/> keeps what lasts between tests.
/// </summary>
internal static class PhaseRules
{
    // Subtracting a prediction lowers the scatter exactly if the data contain more than half of it.
    private const double BreakEven = 0.5;

    // A station without neighbours can be tested only on the difference of its two carriers, the geometry-free phase. A map predicts that
    // poorly. Against distant neighbours calibration sees only the ionosphere-free combination, which does not say how much of the
    // multipath belongs to each carrier. One real map that did fit had a scale factor of only a third in the geometry-free phase. So this
    // limit replaces one half in both directions: against one half, that map would have been rejected, and could never have returned. A
    // lone station's "fits" thus says only that the map still shows. So JointRules does not let it overrule the watchdog's other test, when
    // that finds the map's stored waves of signal strength and code gone from the whole sky.
    private const double BreakEvenAlone = 0.1;

    // How many standard deviations a scale factor must lie beyond the limit. One would be too few, since scale factors scatter more than
    // their formal errors say, and there are 288 tests a day. A lone station needs three to reject, since even a map that fits can show
    // little in its geometry-free phase. That risk is one of rejecting wrongly, and accepting takes two as for any station.
    private const double SigmasToReject = 2;
    private const double SigmasToRejectAlone = 3;
    private const double SigmasToAccept = 2;

    // A scale factor with a larger standard deviation decides nothing, whatever its value. Two such deviations are more than the way from
    // one half to 0 or to 1. So against neighbours it could pass the limits above only with a value below 0 or above 1, and not by telling
    // a map that is all there from one that is gone.
    private const double LargestSigma = 0.3;

    // Each test first removes the atmosphere's slow trend, with whichever of several filters suits a satellite's data best. That choice
    // is made anew each time, and an unlucky one can give a low scale factor once. So one test does not take a map out.
    private const int TestsToReject = 2;

    // Under snow a map fits by chance now and then, but not for half an hour.
    private const int TestsToReturn = 6;

    /// <summary>Sums up the scale factors against a station's neighbours.</summary>
    /// <param name="ascending">One for each of up to three neighbours, in the order of their values. There is at least one.</param>
    public static PhaseEvidence EvidenceOf(ScaleFactor[] ascending)
    {
        // The median, since a neighbour with a like roof can hide the station's multipath.
        ScaleFactor typical = ascending[ascending.Length / 2];
        if (ascending.Length == 2)
        {
            // Both share the station's own noise, so their mean is no surer than the surer one.
            typical = ScaleFactor.Pool(ascending) with { Sigma = ascending.Min(estimate => estimate.Sigma) };
        }

        // A neighbour whose data are far poorer than the typical one's cannot keep a map in. That has a limit: if two of three neighbours
        // have poor data, the median may be one of them, and sets the bar. The highest can then be too unsure to decide, and the map stays
        // in although the one good neighbour would reject it.
        ScaleFactor highest = ascending.LastOrDefault(estimate => estimate.Sigma <= 2 * typical.Sigma, typical);
        return new PhaseEvidence(typical, highest, ascending.Length);
    }

    /// <summary>What one scale factor says by itself: that the map clearly harms, that it clearly helps, or neither.</summary>
    /// <param name="isAlone">The scale factor is of a station without neighbours.</param>
    public static Verdict IndicationOf(ScaleFactor estimate, bool isAlone)
    {
        if (estimate.Sigma > LargestSigma)
        {
            return Verdict.Undecided;
        }

        double breakEven = isAlone ? BreakEvenAlone : BreakEven;
        double sigmasToReject = isAlone ? SigmasToRejectAlone : SigmasToReject;
        if (estimate.Value + (sigmasToReject * estimate.Sigma) < breakEven)
        {
            return Verdict.Misfits;
        }

        bool clearlyHelps = estimate.Value - (SigmasToAccept * estimate.Sigma) > breakEven;
        return clearlyHelps ? Verdict.Fits : Verdict.Undecided;
    }

    /// <summary>The verdict after a test. It stays as it is until enough tests in a row say otherwise.</summary>
    /// <param name="testsInARow">How many tests have now given this indication, the present one included.</param>
    public static Verdict NextVerdict(Verdict present, Verdict indication, int testsInARow)
    {
        if (indication == Verdict.Undecided)
        {
            return present;
        }

        return testsInARow >= TestsNeeded(present, indication) ? indication : present;
    }

    private static int TestsNeeded(Verdict present, Verdict indication)
    {
        if (present == Verdict.Misfits)
        {
            return TestsToReturn;
        }

        // An undecided map is applied already, so calling it fitting changes nothing for rovers.
        return indication == Verdict.Misfits ? TestsToReject : 1;
    }
}
