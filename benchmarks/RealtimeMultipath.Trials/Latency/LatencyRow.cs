using MathNet.Numerics.Statistics;
using RealtimeMultipath.Load;

namespace RealtimeMultipath.Trials.Latency;

/// <summary>One percentile of the time from an epoch's write to its last byte at a rover. Figures are medians of rounds.</summary>
/// <param name="Ratio">To the bare relay of the same round.</param>
internal sealed record Percentile(double Percent, double Microseconds, double Ratio, double[] RatioByRound);

/// <param name="CorrectedShare">Of the epochs, those that came with other phases.</param>
internal sealed record LatencyRow(string Shape, string Relay, long Epochs, Percentile[] Percentiles, double CorrectedShare, long BadBytes)
{
    private static readonly double[] Percents = [1, 10, 25, 50, 75, 90, 95, 99];

    public static LatencyRow Of(Shape shape, string relay, (LoadResult Own, LoadResult Bare)[] rounds)
    {
        Percentile At(double percent)
        {
            double[] ratios =
                [.. rounds.Select(round => Math.Round((double)round.Own.At(percent) / Math.Max(1, round.Bare.At(percent)), 3))];
            return new Percentile(percent, rounds.Select(round => (double)round.Own.At(percent)).Median(), ratios.Median(), ratios);
        }

        return new LatencyRow(
            shape.Name,
            relay,
            rounds.Sum(round => round.Own.Microseconds.TotalCount),
            [.. Percents.Select(At)],
            rounds.Average(round => round.Own.ChangedShare),
            rounds.Sum(round => round.Own.BadBytes));
    }

    public static void PrintHead() => Table.Head(
        "Stations x rovers @ Hz", "Relay", "Median µs", "90 % µs", "99 % µs", "Median ratio", "99 % ratio", "Corrected", "Bad bytes");

    public LatencyRow Print()
    {
        Percentile At(double percent) => Percentiles.First(one => one.Percent == percent);
        static string Ratio(Percentile one) => $"{one.Ratio:0.00} ({one.RatioByRound.Min():0.00} to {one.RatioByRound.Max():0.00})";
        Table.Row(
            Shape, Relay, $"{At(50).Microseconds:0}", $"{At(90).Microseconds:0}", $"{At(99).Microseconds:0}", Ratio(At(50)), Ratio(At(99)),
            $"{CorrectedShare:0 %}", BadBytes);
        return this;
    }
}
