namespace RealtimeMultipath.Calibration.Collocation.Validation;

internal enum BandRuling
{
    Proved,

    /// <summary>One side proves that something repeats, and the other supports under half as much: it is taken for a neighbour's.</summary>
    NeighboursOwn,

    /// <summary>
    /// The sides support unlike shares of the prediction, but the larger share could be chance, so no neighbour can be blamed. Only a
    /// station that need not prove its map against both sides gets this far: any other is <see cref="StationUnproved"/>.
    /// </summary>
    SidesUnsettled,

    /// <summary>The map as a whole could be chance.</summary>
    StationUnproved,

    /// <summary>What it predicts for the signals with this band could be chance.</summary>
    BandUnproved,

    /// <summary>The band's combinations gain, but correcting this band by itself would not.</summary>
    OwnPartMissing,
}

/// <summary>
/// Decides whether a band, such as L1, gets a column of corrections in a map. The evidence is scale factors from data that the map has
/// not seen: how much of its prediction those data contain, where 1 is all and 0 is none.
/// <para>
/// Those data are differences between the station and its neighbours, and so hold the multipath of both. To tell whose it is, the
/// neighbours are divided into two groups, called "sides", and the station gets a scale factor against each. With a single neighbour
/// there is only one side. A "signal" here is a phase, or a combination of the phases of several bands.
/// </para>
/// </summary>
internal static class BandRules
{
    /// <summary>Standard deviations above zero. One clean station in a thousand gets this far by chance.</summary>
    public const double StationSigmas = 3;

    /// <summary>A band of a station that has passed needs less.</summary>
    public const double BandSigmas = 2;

    // If one side supports less than half of what the other does, most of the prediction is not shown to be this station's.
    private const double MinOwnShare = 0.5;

    /// <summary>How many standard deviations the whole map's scale factor is above zero, against the side that shows it least.</summary>
    /// <param name="isOwner">
    /// The neighbours are taken to be free of multipath, because the user says so, or because all are helpers: receivers set up in a
    /// clean place. What shows is then this station's, and no second side is needed to tell that. So a side whose standard deviation is
    /// over twice the other's need not prove the map. Two sides that are about equally sure must both prove it, since the station's own
    /// multipath shows against both. Nor is the assumption trusted against the data: with two sides, <see cref="OwnShareOf"/> still
    /// compares them, so an owner's bands can still be ruled <see cref="BandRuling.NeighboursOwn"/>.
    /// </param>
    public static double StationSigmasOf(ScaleFactor[] sides, bool isOwner)
    {
        double surest = sides.Min(side => side.Sigma);
        IEnumerable<ScaleFactor> mustProve = isOwner ? sides.Where(side => side.Sigma <= 2 * surest) : sides;
        return mustProve.Min(side => side.Sigmas);
    }

    /// <summary>The station's own multipath shows equally against both sides. What shows against one only is a neighbour's.</summary>
    /// <remarks>
    /// The shares are compared without a test of whether they differ beyond chance. Each has been raised by a margin for its uncertainty,
    /// so an unsure side tends to a high share. Noise can still make it low, even on a side that an owner need not prove its map against.
    /// The station then gets no map, and a clean neighbour may be blamed. That can cost a good map, but lets no bad one in.
    /// </remarks>
    /// <param name="sharesBySide">How much of the prediction each side supports, from 0 to 1.</param>
    /// <returns>From 0 to 1. With one side nothing can be told, and all counts as the station's.</returns>
    public static float OwnShareOf(float[] sharesBySide)
    {
        // It only keeps the divisor from zero.
        const float LeastShare = 0.01f;
        return sharesBySide.Length > 1 ? sharesBySide.Min() / Math.Max(LeastShare, sharesBySide.Max()) : 1;
    }

    /// <summary>How many standard deviations the scale factor is above zero, against the side that supports most of the map.</summary>
    /// <param name="sharesBySide">As for <see cref="OwnShareOf"/>, in the order of <paramref name="sides"/>.</param>
    public static double LeadingSigmasOf(ScaleFactor[] sides, float[] sharesBySide) =>
        sides[Array.IndexOf(sharesBySide, sharesBySide.Max())].Sigmas;

    /// <param name="ownShare">From <see cref="OwnShareOf"/>.</param>
    /// <param name="leadingSigmas">From <see cref="LeadingSigmasOf"/>.</param>
    /// <param name="stationSigmas">From <see cref="StationSigmasOf"/>.</param>
    /// <param name="bandSigmas">
    /// How many standard deviations the scale factor is above zero in the ionosphere-free signals that are formed with this band. It
    /// tests the joint prediction of all their bands.
    /// </param>
    /// <param name="bandFactor">
    /// The scale factor of this band's column by itself. A combination can be predicted rightly even though its multipath is divided
    /// wrongly between the bands, and a rover may use this band alone.
    /// </param>
    /// <param name="usedShare">
    /// From 0 to 1: what the column would be multiplied by before it goes into the map. <see cref="HeldOutTest.ShareToUse"/> raises
    /// <paramref name="bandFactor"/> by a margin for its uncertainty, to at most 1, so that a prediction is cut back only by what the data
    /// are sure of. It raises it further if no whole day was held out and single carriers were tested. The test then lay between the
    /// satellites' tracks that the map was made from, where a map does worse than on them. The result is multiplied by
    /// <paramref name="ownShare"/>. The rest of the prediction is taken for noise or a neighbour's.
    /// </param>
    public static BandRuling Judge(
        float ownShare, double leadingSigmas, double stationSigmas, double bandSigmas, double bandFactor, float usedShare)
    {
        // Where nothing repeats, both sides' shares are noise, and one is often under half the other. That says nothing of a neighbour.
        bool sidesDiffer = ownShare < MinOwnShare;
        if (sidesDiffer && leadingSigmas >= StationSigmas)
        {
            return BandRuling.NeighboursOwn;
        }

        if (stationSigmas < StationSigmas)
        {
            return BandRuling.StationUnproved;
        }

        if (sidesDiffer)
        {
            return BandRuling.SidesUnsettled;
        }

        if (bandSigmas < BandSigmas)
        {
            return BandRuling.BandUnproved;
        }

        // Subtracting more than twice what the data contain raises their scatter.
        bool wouldHarm = bandFactor < usedShare / 2;
        return wouldHarm || usedShare == 0 ? BandRuling.OwnPartMissing : BandRuling.Proved;
    }
}
