using MathNet.Numerics.Statistics;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>Finds the days on which a station's multipath differs from that of the rest, as under snow, and deals out the others.</summary>
internal sealed class DayScreen(IReadOnlyList<DateOnly> days)
{
    // A real station's scatter changes by a factor of two with the weather.
    private const double MaxScatterRatio = 2.5;

    // A day may also show much less of the model than usual, or much more if it is the model's only source.
    private const double MaxSlopeChange = 0.4;
    private const double MinChangedShare = 0.1;

    private readonly List<DateOnly> _kept = [.. days];
    private readonly Dictionary<DateOnly, Sums> _sums = days.ToDictionary(day => day, _ => new Sums());

    public IReadOnlyList<DateOnly> Kept => _kept;

    public IEnumerable<DateOnly> LeftOut => days.Except(_kept);

    /// <summary>Empty if there is only one day, of which a third of the satellites is held out.</summary>
    public IEnumerable<DateOnly> HeldOut => _kept.Where(day => _kept.Count > 1 && PartOf(day, default) == Clue.HeldOut);

    /// <summary>Whole days where there are enough, counted back from the last, which is always held out.</summary>
    public int PartOf(DateOnly day, Satellite satellite) => (_kept.Count, _kept.Count - 1 - _kept.BinarySearch(day)) switch
    {
        (1, _) => satellite.Number % Clue.Parts,
        (2, 1) => satellite.Number % 2,
        (_, int age) => Clue.HeldOut - (age % Clue.Parts),
    };

    /// <param name="weight">The same for all days.</param>
    public void Add(DateOnly day, in Clue clue, double predictedMm, double weight)
    {
        Sums sums = _sums[day];
        sums.Count++;
        sums.Own += weight * (clue.A - predictedMm) * (clue.B - predictedMm);
        sums.Agreement += weight * clue.Mean * predictedMm;
        sums.Predicted += weight * predictedMm * predictedMm;
    }

    public void Forget() => _kept.ForEach(day => _sums[day] = new Sums());

    /// <returns>True if a day was left out.</returns>
    public bool Judge()
    {
        DateOnly[] judged = [.. _kept.Where(day => _sums[day].Count > 0)];
        double Usual(Func<Sums, double> measure) => judged.Select(day => measure(_sums[day])).Median();
        (double own, double slope) = (Usual(sums => sums.Own / sums.Count), Usual(sums => sums.Agreement / sums.Predicted));
        bool IsOdd(Sums sums)
        {
            double change = Math.Abs((sums.Agreement / sums.Predicted) - slope);
            return (own > 0 && sums.Own / sums.Count > MaxScatterRatio * own)
                || (change > MaxSlopeChange * Math.Max(1, slope) && change * change * sums.Predicted / sums.Count > MinChangedShare * own);
        }

        DateOnly[] odd = Array.FindAll(judged, day => IsOdd(_sums[day]));

        // It takes a majority to say what is usual.
        return judged.Length >= 3 && 2 * odd.Length < judged.Length && _kept.RemoveAll(odd.Contains) > 0;
    }

    private sealed class Sums
    {
        public double Count { get; set; }

        public double Own { get; set; }

        public double Agreement { get; set; }

        public double Predicted { get; set; }
    }
}
