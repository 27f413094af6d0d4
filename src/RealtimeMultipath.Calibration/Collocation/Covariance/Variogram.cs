using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Covariance;

/// <summary>Two samples of one arc.</summary>
/// <param name="Lag">They are two to the power of this apart.</param>
/// <param name="Square">Half their squared difference.</param>
/// <param name="Product">Half their difference against side A times that against side B: what is the station's own.</param>
/// <param name="Across">How far apart they are along the almucantar, in degrees.</param>
internal readonly record struct Increment(
    int Lag, int Ring, int Seconds, float Square, float Product, float Across, float Up, int Cell);

/// <summary>How one signal changes along its passes, by elevation and lag. Every size in the model is learned from this.</summary>
internal sealed class Variogram
{
    /// <summary>Up to an hour at 30 s, which is longer than the broadest scale takes to cross.</summary>
    public const int Lags = 8;

    // Enough for each ring's variance to a tenth, and a bound on the time for many days.
    public const int Starts = 4000;
    public const int RoughStarts = 1500;
    private const int MinIncrements = 30;

    // Noise and multipath change fastest near the horizon.
    private static readonly float[] RingTops = [7, 10, 13, 17, 22, 28, 36, 46, 60, 91];
    private static readonly int[] RingOfDegree =
        [.. Enumerable.Range(0, 91).Select(degree => Array.FindIndex(RingTops, top => degree < top))];

    private readonly List<float>[] _roughness = [.. RingTops.Select(_ => new List<float>())];

    public Variogram(IReadOnlyList<(Pass Pass, Series Series)> all, int starts)
    {
        Series = all;
        int stride = 1 + (all.Sum(one => one.Series.Length) / starts), skip = 0;
        StepSeconds = all.Select(one =>
            one.Series.At.Zip(one.Series.At.Skip(1), (a, b) => one.Pass.Seconds[b] - one.Pass.Seconds[a]).Take(9).Order().ElementAt(4))
            .Order().ElementAt(all.Count / 2);
        foreach ((Pass pass, Series series) in all)
        {
            for (; skip < series.Length; skip += stride)
            {
                AddFrom(pass, series, skip);
            }

            skip -= series.Length;
        }

        // The median square of a normal variable is 0.455 of its variance. The mean would be that of a few deep fades.
        int enough = Math.Min(MinIncrements, _roughness.Max(ring => ring.Count));
        WhiteMm2 = [.. Enumerable.Range(0, Rings).Select(ring => _roughness[NearestRing(ring, other => _roughness[other].Count >= enough)])
            .Select(squares => squares.Count > 0 ? squares.Median() / 0.455 : 0)];
    }

    public static int Rings => RingTops.Length;

    public IReadOnlyList<(Pass Pass, Series Series)> Series { get; }

    public Signal Signal => Series[0].Series.Signal;

    public int StepSeconds { get; }

    public List<Increment> Increments { get; } = [];

    /// <summary>By ring, the variance of what is white along a pass.</summary>
    public double[] WhiteMm2 { get; }

    public static int RingOf(float elevationDegrees) => RingOfDegree[(int)Math.Clamp(elevationDegrees, 0, 90)];

    /// <summary>One for each signal, of what is left of it.</summary>
    public static Variogram[] Of(IEnumerable<Pass> passes, int starts = Starts) =>
    [
        .. passes.SelectMany(pass => pass.Series, (pass, series) => (pass, series)).GroupBy(one => one.series.Signal)
            .Select(signal => new Variogram([.. signal], starts)),
    ];

    /// <summary>By ring and lag. A ring with too few increments takes the nearest that has enough, and a lag the one before.</summary>
    public double[][] MeanOf(Func<Increment, double> quantity)
    {
        double[,] sums = new double[Rings, Lags];
        int[,] counts = new int[Rings, Lags];
        foreach (Increment increment in Increments)
        {
            sums[increment.Ring, increment.Lag] += quantity(increment);
            counts[increment.Ring, increment.Lag]++;
        }

        int enough = Math.Min(MinIncrements, Enumerable.Range(0, Rings).Max(ring => counts[ring, 0]));
        return [.. Enumerable.Range(0, Rings).Select(wanted =>
        {
            int ring = NearestRing(wanted, other => counts[other, 0] >= enough);
            double[] means = new double[Lags];
            for (int lag = 0; lag < Lags; lag++)
            {
                means[lag] =
                    lag == 0 || counts[ring, lag] >= MinIncrements ? sums[ring, lag] / Math.Max(1, counts[ring, lag]) : means[lag - 1];
            }

            return means;
        })];
    }

    private static int NearestRing(int wanted, Func<int, bool> hasEnough) =>
        Enumerable.Range(0, Rings).Where(hasEnough).MinBy(ring => Math.Abs(ring - wanted));

    private void AddFrom(Pass pass, Series series, int i)
    {
        int from = series.At[i];
        for (int lag = 0; lag < Lags && i + (1 << lag) < series.Length; lag++)
        {
            int k = i + (1 << lag);
            int to = series.At[k];
            int seconds = pass.Seconds[to] - pass.Seconds[from];
            if (series.Arcs[k] != series.Arcs[i] || 2 * seconds > 3 * (StepSeconds << lag))
            {
                return;
            }

            // A fourth difference holds 70 times the variance of white noise, and next to nothing of what is smooth.
            if (series.Left.AsSpan(i..(k + 1)) is [var a, var b, var c, var d, var e])
            {
                _roughness[RingOf(pass.Elevations[from])].Add(MathF.Pow(a + e - (4 * (b + d)) + (6 * c), 2) / 70);
            }

            float change = series.Left[k] - series.Left[i], elevation = (pass.Elevations[from] + pass.Elevations[to]) / 2;
            float turn = MathF.IEEERemainder(pass.Azimuths[to] - pass.Azimuths[from], 360);
            Increments.Add(new Increment(
                lag,
                RingOf(elevation),
                seconds,
                change * change / 2,
                (change + series.TowardA(k) - series.TowardA(i)) * (change + series.TowardB(k) - series.TowardB(i)) / 2,
                turn * MathF.Cos(float.DegreesToRadians(elevation)),
                pass.Elevations[to] - pass.Elevations[from],
                SkyCells.CellOf(pass.Azimuths[from] + (turn / 2), elevation)));
        }
    }
}
