namespace RealtimeMultipath.Calibration.Signals;

/// <summary>A carrier near 1.6 GHz and one near 1.2 GHz, which lie far enough apart to take out the ionosphere.</summary>
internal readonly record struct CarrierPair(Band First, Band Second)
{
    // A system's usual pair gives way only to one with clearly more data, so that a network does not change pairs by chance.
    private const double PreferredFraction = 0.8;

    /// <summary>
    /// The first carrier's fraction of the ionosphere-free variance if both scatter alike in cycles: 0.62 for L1/L2, 0.65 for L1/L5.
    /// </summary>
    public const float UpperFraction = 0.62f;

    private static readonly CarrierPair[][] Candidates = Array.ConvertAll(Enum.GetValues<GnssSystem>(), CandidatesOf);

    public Combination IonosphereFree => Combination.IonosphereFree(First.WavelengthMetres(), Second.WavelengthMetres());

    public static bool IsUpper(Band band) => band is Band.L1 or Band.B1I or Band.G1;

    /// <summary>A system's pairs, the usual one first. None for a system that is not calibrated.</summary>
    public static CarrierPair[] Of(GnssSystem system) => Candidates[(int)system];

    /// <summary>Puts a satellite's upper or its lower signals in the order of <see cref="Of"/>, the best first.</summary>
    /// <param name="rank">See <see cref="SignalChoice"/>.</param>
    public static (bool, Band, int) OrderOf(GnssSystem system, Band band, int rank) =>
        (band != Of(system)[0].First && band != Of(system)[0].Second, band, rank);

    /// <param name="countOf">How many observations a pair would give.</param>
    /// <returns>Null if none gives any.</returns>
    public static CarrierPair? Best(GnssSystem system, Func<CarrierPair, int> countOf)
    {
        int[] counts = Array.ConvertAll(Of(system), pair => countOf(pair));
        int place = Array.FindIndex(counts, count => count > 0 && count >= PreferredFraction * counts.Max());
        return place < 0 ? null : Of(system)[place];
    }

    /// <summary>The factors of the two that have another carrier's geometry and ionosphere.</summary>
    public (double First, double Second) FactorsOf(Band third)
    {
        static double Square(Band band) => band.WavelengthMetres() * band.WavelengthMetres();
        double factor = (Square(third) - Square(First)) / (Square(Second) - Square(First));
        return (1 - factor, factor);
    }

    public override string ToString() => $"{First}/{Second}";

    private static CarrierPair[] CandidatesOf(GnssSystem system)
    {
        Band[] bands = [.. "125678".Select(digit => Bands.FromRinexDigit(system, digit)).OfType<Band>()];
        return Bands.PairOf(system) is var (first, second)
            ?
            [
                .. from upper in bands.Where(IsUpper)
                   from lower in bands.Where(band => !IsUpper(band))
                   orderby upper != first, lower != second, lower
                   select new CarrierPair(upper, lower),
            ]
            : [];
    }
}
