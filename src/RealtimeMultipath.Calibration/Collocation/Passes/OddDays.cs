using MathNet.Numerics.Statistics;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation.Passes;

/// <summary>Finds the days on which a station's multipath differs from that of the rest, as under snow.</summary>
internal static class OddDays
{
    // A real station's scatter changes by a factor of two with the weather.
    private const double MaxScatterRatio = 2.5;

    // Below one half, the other days' map would harm that day. It takes four sigmas, since many days and stations are tested.
    private const double MinFraction = 0.5;
    private const double MinSigmas = 4;

    // Fine enough for most multipath, and coarse enough that other days have crossed a cell.
    private static readonly SkyGrid Cells = SkyGrid.Regular(1, 0.5);

    public static DateOnly[] Of(IReadOnlyList<Pass> passes)
    {
        IGrouping<DateOnly, Pass>[] days = [.. passes.GroupBy(pass => pass.Date)];

        // It takes a majority to say what is usual.
        if (days.Length < 3)
        {
            return [];
        }

        double[] variances = [.. days.Select(day => OwnScatter.Of(day)).Select(scatter => scatter.Own / Math.Max(1, scatter.Count))];
        CellSums sums = new();
        sums.Add(passes, sign: 1);
        ScaleFactor[] factors = Array.ConvertAll(days, day => RegressOnOthers([.. day], sums));
        double usualVariance = variances.Median();
        double usualFactor = factors.Select(factor => factor.Value).Median();
        DateOnly[] odd = [.. days.Where((_, i) => IsOdd(variances[i], usualVariance, factors[i], usualFactor)).Select(day => day.Key)];

        // If half of the days or more are odd, none can be called usual.
        return 2 * odd.Length < days.Length ? odd : [];
    }

    /// <summary>A day is odd if it has far more multipath than usual, or clearly lacks the other days' multipath.</summary>
    /// <param name="factor">How much of the other days' multipath it contains, where 1 is all.</param>
    private static bool IsOdd(double variance, double usualVariance, ScaleFactor factor, double usualFactor)
    {
        bool hasFarMore = usualVariance > 0 && variance > MaxScatterRatio * usualVariance;
        bool lacksTheUsual = factor.Value < MinFraction * usualFactor;
        bool isBeyondChance = usualFactor - Math.Max(0, factor.Value) > MinSigmas * factor.Sigma;
        return hasFarMore || (lacksTheUsual && isBeyondChance);
    }

    // How much of the other days' cell means a day contains, with the error that its satellites' disagreement gives.
    private static ScaleFactor RegressOnOthers(Pass[] day, CellSums sums)
    {
        var satellites = new (double Product, double Square)[Satellite.IndexCount];
        sums.Add(day, sign: -1);
        foreach (CellSample sample in SamplesOf(day))
        {
            double others = sums.MeanAt(sample);
            satellites[sample.Satellite.Index].Product += others * sample.Mm;
            satellites[sample.Satellite.Index].Square += others * others;
        }

        sums.Add(day, sign: 1);
        double squares = 1e-9 + satellites.Sum(one => one.Square);
        double factor = satellites.Sum(one => one.Product) / squares;
        double disagreement = satellites.Sum(one => Math.Pow(one.Product - (factor * one.Square), 2));
        bool othersPredictNothing = squares < 1;
        return new ScaleFactor(factor, othersPredictNothing ? double.PositiveInfinity : Math.Sqrt(disagreement) / squares);
    }

    // Every third sample, since a cell holds about that many of a pass.
    private static IEnumerable<CellSample> SamplesOf(IEnumerable<Pass> passes)
    {
        foreach (Pass pass in passes)
        {
            foreach (Series series in pass.Series.Where(series => series.Signal.IsDifference && !series.Signal.HoldsIonosphere))
            {
                for (int i = 0; i < series.Length; i += 3)
                {
                    yield return new CellSample(series.Signal, pass.Satellite, Cells.CellOf(pass.LookAt(series.At[i])), series.Mm[i]);
                }
            }
        }
    }

    private readonly record struct CellSample(Signal Signal, Satellite Satellite, int Cell, float Mm);

    /// <summary>Each signal's residuals, summed by cell of the sky.</summary>
    private sealed class CellSums
    {
        private readonly Dictionary<Signal, (float Sum, int Count)[]> _bySignal = [];

        /// <param name="sign">−1 takes the passes out again.</param>
        public void Add(IEnumerable<Pass> passes, int sign)
        {
            foreach (CellSample sample in SamplesOf(passes))
            {
                if (!_bySignal.TryGetValue(sample.Signal, out (float Sum, int Count)[]? cells))
                {
                    cells = new (float, int)[Cells.Cells];
                    _bySignal[sample.Signal] = cells;
                }

                cells[sample.Cell].Sum += sign * sample.Mm;
                cells[sample.Cell].Count += sign;
            }
        }

        /// <summary>With one more sample of zero, which draws a cell with few samples towards zero.</summary>
        public float MeanAt(CellSample sample)
        {
            (float sum, int count) = _bySignal[sample.Signal][sample.Cell];
            return sum / (count + 1);
        }
    }
}
