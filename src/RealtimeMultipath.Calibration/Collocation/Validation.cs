using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>
/// Tries a draft on clues that it has not seen, and decides which bands have earned a place. Only channels without
/// ionosphere count: a map that had soaked up the mean ionosphere would look good in the others.
/// </summary>
internal sealed class Validation
{
    // Chance gains less than this.
    private const double MinGainPercent = 1;
    private const double StrictGainPercent = 5;

    // So much repeats without being multipath, from small errors in the neighbours' models.
    private const double MinIonosphereFreeMm = 1;
    private const double MaxLossPercent = 0.5;
    private const int MinClues = 300;

    private readonly Trial[] _trials;

    /// <param name="isOneDay">The held-out clues share their weather with the draft.</param>
    /// <param name="patternLeaks">What is left of an unknown antenna pattern repeats too.</param>
    public Validation(Draft draft, IEnumerable<(Channel Channel, Clue[] Clues)> heldOut, bool isOneDay, bool patternLeaks)
    {
        double needed = isOneDay || patternLeaks ? StrictGainPercent : MinGainPercent;
        _trials = [.. heldOut.Where(pair => pair.Clues.Length >= MinClues).Select(pair => new Trial(pair.Channel, pair.Clues, draft))];
        Trial[] pairs = Array.FindAll(_trials, trial => trial.Channel.Kind == ChannelKind.IonosphereFree);
        bool Gains(Trial pair) => pair.WorstChange(pair.Bands) <= -needed && pair.RemovedMm >= MinIonosphereFreeMm;

        // A roof shows in every system, while one day's weather can look like a roof in one of them by chance.
        bool isChance = isOneDay && pairs.Length > 0 && pairs.Average(pair => pair.WorstChange(pair.Bands)) > -needed;
        Kept = isChance ? [] : [.. pairs.Where(Gains).SelectMany(pair => pair.Bands)];

        // A carrier that helps one system must not harm another that shares it.
        while (Array.Find(pairs, pair => pair.WorstChange(Kept) > MaxLossPercent) is { } harmed)
        {
            Kept.ExceptWith(harmed.Bands);
        }

        // A third carrier is seen only through its system's pair, and is judged by its own pair if it has one.
        bool Adds(Trial third) =>
            Kept.IsSupersetOf(third.Bands[..2])
            && !pairs.Any(pair => pair.Bands.Contains(third.Bands[2]))
            && third.WorstChange(third.Bands) <= Math.Min(0, third.WorstChange(Kept)) - needed;
        Kept.UnionWith([.. _trials.Except(pairs).Where(Adds).Select(third => third.Bands[2])]);
    }

    public HashSet<Band> Kept { get; }

    /// <summary>With the kept bands, or as drafted if there are none.</summary>
    public IReadOnlyList<SignalChange> Changes =>
        [.. _trials.Select(trial => new SignalChange(trial.Channel.Name, trial.Change(Kept.Count > 0 ? Kept : trial.Bands, 0.5)))];

    /// <summary>One channel's mean products, from which follows the scatter left by any choice of bands.</summary>
    private sealed class Trial
    {
        // Up to three bands' predictions, and then the two groups' clues.
        private const int Size = 5;

        private readonly double[] _products = new double[Size * Size];

        public Trial(Channel channel, Clue[] clues, Draft draft)
        {
            (Channel, Bands) = (channel, Array.ConvertAll(channel.Terms, term => term.Band));
            Raster[] rasters = Array.ConvertAll(Bands, band => draft[band]);
            Span<double> values = stackalloc double[Size];
            foreach (Clue clue in clues)
            {
                for (int i = 0; i < rasters.Length; i++)
                {
                    values[i] = channel.Terms[i].Share * rasters[i].At(clue.Look);
                }

                (values[3], values[4]) = (clue.A, clue.B);
                for (int i = 0; i < _products.Length; i++)
                {
                    _products[i] += values[i / Size] * values[i % Size] / clues.Length;
                }
            }
        }

        public Channel Channel { get; }

        public Band[] Bands { get; }

        public double RemovedMm => Math.Sqrt(Math.Max(0, Variance([], 0.5) - Variance(Bands, 0.5)));

        /// <summary>A neighbour's multipath that has crept into the draft helps against its own group only.</summary>
        public double WorstChange(IReadOnlyCollection<Band> bands) => Math.Max(Change(bands, 0), Change(bands, 1));

        /// <returns>Of the root mean square, in percent.</returns>
        public double Change(IReadOnlyCollection<Band> bands, double shareOfB) =>
            Variance([], shareOfB) is > 0 and double before ? 100 * (Math.Sqrt(Math.Max(0, Variance(bands, shareOfB)) / before) - 1) : 0;

        private double Variance(IReadOnlyCollection<Band> applied, double shareOfB)
        {
            double Applied(int i) => i < Bands.Length && applied.Contains(Bands[i]) ? -1 : 0;
            double[] factors = [Applied(0), Applied(1), Applied(2), 1 - shareOfB, shareOfB];
            return _products.Select((product, i) => factors[i / Size] * factors[i % Size] * product).Sum();
        }
    }
}
