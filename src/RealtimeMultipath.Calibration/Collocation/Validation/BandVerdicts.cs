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

    private const string NoBandGains = "no band gains";

    private readonly Dictionary<Band, Objection> _reasons = [];

    /// <param name="days">How many the model was made from and tested on.</param>
    /// <param name="isOwner">Multipath whose owner the data cannot show is put on this station.</param>
    public BandVerdicts(HeldOutTest test, int days, bool isOwner)
    {
        double stationSigmas = BandRules.StationSigmasOf(test.Sides, isOwner);
        float[] sharesBySide = Array.ConvertAll(test.Sides, test.FactorFor);
        float ownShare = BandRules.OwnShareOf(sharesBySide);
        double leadingSigmas = BandRules.LeadingSigmasOf(test.Sides, sharesBySide);
        foreach (BandTest band in test.OfBands)
        {
            float usedShare = ownShare * test.FactorFor(band.Own);
            BandRuling ruling = BandRules.Judge(ownShare, leadingSigmas, stationSigmas, band.Evidence.Sigmas, band.Own.Value, usedShare);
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

    internal static string Unproved(double sigmas, double needed, int days) => ForLackOfProof(NoBandGains, sigmas, needed, days).Words;

    internal static Objection ObjectionOf(BandRuling ruling, double stationSigmas, double bandSigmas, int days) => ruling switch
    {
        BandRuling.NeighboursOwn => new(
            MapRefusal.NothingToGain, "what repeats shows mainly against some of the neighbours, so it is taken for theirs"),
        BandRuling.SidesUnsettled => new(
            MapRefusal.TooLittleData, "not proved yet; the data against some neighbours are too few to show whose multipath it is"),
        BandRuling.StationUnproved => ForLackOfProof(NoBandGains, stationSigmas, BandRules.StationSigmas, days),

        // The station as a whole has passed, so other bands may well gain.
        BandRuling.BandUnproved => ForLackOfProof("no gain is proved", bandSigmas, BandRules.BandSigmas, days),
        _ => new(
            MapRefusal.DoesNotRepeat, "its own part of the map does not show in held-out data; a receiver nearby would map it directly"),
    };

    // Both the map and the test gain from more days, so the evidence grows at least with their root.
    private static Objection ForLackOfProof(string finding, double sigmas, double needed, int days)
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
                $"{finding} on held-out data so far; if its multipath is weak or very fine, about {count} would show it");
        }

        return new Objection(
            MapRefusal.DoesNotRepeat,
            $"{finding} on held-out data; more days are unlikely to change that, but a receiver nearby would see more");
    }
}
