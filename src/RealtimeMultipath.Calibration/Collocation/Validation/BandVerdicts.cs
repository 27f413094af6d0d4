namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>Decides which bands have earned a column, and says of the others what would help.</summary>
internal sealed class BandVerdicts
{
    // One clean station in a thousand passes by chance. A band of a station that has passed needs less.
    private const double StationSigmas = 3;
    private const double BandSigmas = 2;

    // Beyond a month, roofs and vegetation change.
    private const int MaxDays = 30;

    private readonly Dictionary<Band, string> _reasons = [];

    /// <param name="days">How many the model was made from and tested on.</param>
    /// <param name="isOwner">A side that is over twice as unsure as the other then need not prove the map.</param>
    public BandVerdicts(HeldOutTest test, int days, bool isOwner)
    {
        double sigmas =
            test.Sides.Where(side => !isOwner || side.Sigma <= 2 * test.Sides.Min(other => other.Sigma)).Min(side => side.Sigmas);

        // What shows against one side only is a neighbour's.
        float own = test.Sides.Length > 1 ? test.Sides.Min(test.FactorFor) / Math.Max(0.01f, test.Sides.Max(test.FactorFor)) : 1;
        foreach ((Band band, ScaleFactor evidence, ScaleFactor ofBand) in test.OfBands)
        {
            float factor = own * test.FactorFor(ofBand);
            string? reason = own < 0.5 ? "what repeats shows against only some neighbours, so it is theirs"
                : sigmas < StationSigmas ? Unproved(sigmas, StationSigmas, days)
                : evidence.Sigmas < BandSigmas ? Unproved(evidence.Sigmas, BandSigmas, days)
                : ofBand.Value < factor / 2 || factor == 0
                    ? "its own part of the map does not show in held-out data; a receiver nearby would map it directly"
                : null;
            Factors[(int)band] = reason is null ? factor : 0;
            if (reason is not null)
            {
                _reasons[band] = reason;
            }
        }
    }

    /// <summary>How much of each band's estimate to use, by its number.</summary>
    public float[] Factors { get; } = new float[Bands.Count];

    /// <summary>Of the tested bands that get no column.</summary>
    public IReadOnlyDictionary<Band, string> Reasons => _reasons;

    // Both the map and the test gain from more days, so the evidence grows at least with their root.
    internal static string Unproved(double sigmas, double needed, int days)
    {
        double more = Math.Ceiling(days * (Math.Pow(needed / Math.Max(sigmas, 1), 2) - 1));
        string count = $"{more} more day{(more == 1 ? "" : "s")}";
        return sigmas >= 1 && more <= MaxDays ? $"not proved yet; about {count} of data would likely prove it"
            : days < 3 ? $"no band gains on held-out data so far; if its multipath is weak or very fine, about {count} would show it"
            : "no band gains on held-out data; more days are unlikely to change that, but a receiver nearby would see more";
    }
}
