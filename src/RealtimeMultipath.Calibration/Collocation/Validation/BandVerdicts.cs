using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>Why something is not mapped, as a kind and in words that say what would help.</summary>
internal readonly record struct Objection(MapRefusal Kind, string Words);

/// <summary>Which bands have earned a column in a map, and what would help the others. <see cref="BandRules"/> decides.</summary>
internal sealed class BandVerdicts
{
    // Beyond a month, roofs and vegetation change.
    private const int MaxDays = 30;

    // With fewer days than this, a lack of evidence says little.
    private const int TellingDays = 3;

    private readonly Dictionary<Band, Objection> _reasons = [];

    /// <param name="days">How many the model was made from and tested on.</param>
    /// <param name="isOwner">Multipath whose owner the data cannot show is put on this station.</param>
    public BandVerdicts(HeldOutTest test, int days, bool isOwner)
    {
        double stationSigmas = BandRules.StationSigmasOf(test.Sides, isOwner);
        float ownShare = BandRules.OwnShareOf(Array.ConvertAll(test.Sides, test.FactorFor));
        foreach (BandTest band in test.OfBands)
        {
            float usedShare = ownShare * test.FactorFor(band.Own);
            BandRuling ruling = BandRules.Judge(ownShare, stationSigmas, band.Evidence.Sigmas, band.Own.Value, usedShare);
            if (ruling == BandRuling.Proved)
            {
                Factors[(int)band.Band] = usedShare;
            }
            else
            {
                _reasons[band.Band] = ObjectionOf(ruling, stationSigmas, band.Evidence.Sigmas, days);
            }
        }
    }

    /// <summary>How much of each band's estimate to use, by its number.</summary>
    public float[] Factors { get; } = new float[Bands.Count];

    /// <summary>Of the tested bands that get no column.</summary>
    public IReadOnlyDictionary<Band, Objection> Reasons => _reasons;

    internal static string Unproved(double sigmas, double needed, int days) => ForLackOfProof(sigmas, needed, days).Words;

    private static Objection ObjectionOf(BandRuling ruling, double stationSigmas, double bandSigmas, int days) => ruling switch
    {
        BandRuling.NeighboursOwn => new(MapRefusal.NothingToGain, "what repeats shows against only some neighbours, so it is theirs"),
        BandRuling.StationUnproved => ForLackOfProof(stationSigmas, BandRules.StationSigmas, days),
        BandRuling.BandUnproved => ForLackOfProof(bandSigmas, BandRules.BandSigmas, days),
        _ => new(
            MapRefusal.DoesNotRepeat, "its own part of the map does not show in held-out data; a receiver nearby would map it directly"),
    };

    // Both the map and the test gain from more days, so the evidence grows at least with their root.
    private static Objection ForLackOfProof(double sigmas, double needed, int days)
    {
        double more = Math.Ceiling(days * (Math.Pow(needed / Math.Max(sigmas, 1), 2) - 1));
        string count = $"{more} more day{(more == 1 ? "" : "s")}";
        if (sigmas >= 1 && more <= MaxDays)
        {
            return new Objection(MapRefusal.TooLittleData, $"not proved yet; about {count} of data would likely prove it");
        }

        if (days < TellingDays)
        {
            return new Objection(
                MapRefusal.TooLittleData,
                $"no band gains on held-out data so far; if its multipath is weak or very fine, about {count} would show it");
        }

        return new Objection(
            MapRefusal.DoesNotRepeat,
            "no band gains on held-out data; more days are unlikely to change that, but a receiver nearby would see more");
    }
}
