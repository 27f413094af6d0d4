using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>Why something is not mapped, as a kind and in words that say what would help.</summary>
internal readonly record struct Objection(MapRefusal Kind, string Words);

/// <summary>Decides which bands have earned a column, and says of the others what would help.</summary>
internal sealed class BandVerdicts
{
    // One clean station in a thousand passes by chance. A band of a station that has passed needs less.
    private const double StationSigmas = 3;
    private const double BandSigmas = 2;

    // Beyond a month, roofs and vegetation change.
    private const int MaxDays = 30;

    // With fewer days than this, a lack of evidence says little.
    private const int TellingDays = 3;

    private readonly Dictionary<Band, Objection> _reasons = [];

    /// <param name="days">How many the model was made from and tested on.</param>
    /// <param name="isOwner">A side that is over twice as unsure as the other then need not prove the map.</param>
    public BandVerdicts(HeldOutTest test, int days, bool isOwner)
    {
        double sigmas =
            test.Sides.Where(side => !isOwner || side.Sigma <= 2 * test.Sides.Min(other => other.Sigma)).Min(side => side.Sigmas);

        // What shows against one side only is a neighbour's.
        float ownShare = test.Sides.Length > 1 ? test.Sides.Min(test.FactorFor) / Math.Max(0.01f, test.Sides.Max(test.FactorFor)) : 1;
        foreach ((Band band, ScaleFactor evidence, ScaleFactor ofBand) in test.OfBands)
        {
            float factor = ownShare * test.FactorFor(ofBand);
            bool lacksOwnPart = ofBand.Value < factor / 2 || factor == 0;
            if (ObjectionTo(ownShare, sigmas, evidence.Sigmas, lacksOwnPart, days) is { } objection)
            {
                _reasons[band] = objection;
            }
            else
            {
                Factors[(int)band] = factor;
            }
        }
    }

    /// <summary>How much of each band's estimate to use, by its number.</summary>
    public float[] Factors { get; } = new float[Bands.Count];

    /// <summary>Of the tested bands that get no column.</summary>
    public IReadOnlyDictionary<Band, Objection> Reasons => _reasons;

    internal static string Unproved(double sigmas, double needed, int days) => ForLackOfProof(sigmas, needed, days).Words;

    /// <param name="ownShare">How much of what repeats shows against all neighbours, from 0 to 1.</param>
    /// <param name="stationSigmas">How many standard deviations the evidence for the whole map is above zero.</param>
    /// <param name="bandSigmas">The same for the signals that hold this band.</param>
    /// <param name="lacksOwnPart">The band's combinations gain, but its own share of them does not show.</param>
    /// <returns>Null if the band has earned its column.</returns>
    private static Objection? ObjectionTo(float ownShare, double stationSigmas, double bandSigmas, bool lacksOwnPart, int days)
    {
        if (ownShare < 0.5)
        {
            return new Objection(MapRefusal.NothingToGain, "what repeats shows against only some neighbours, so it is theirs");
        }

        if (stationSigmas < StationSigmas)
        {
            return ForLackOfProof(stationSigmas, StationSigmas, days);
        }

        if (bandSigmas < BandSigmas)
        {
            return ForLackOfProof(bandSigmas, BandSigmas, days);
        }

        const string NoOwnPart = "its own part of the map does not show in held-out data; a receiver nearby would map it directly";
        return lacksOwnPart ? new Objection(MapRefusal.DoesNotRepeat, NoOwnPart) : null;
    }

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
