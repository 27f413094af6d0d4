using MathNet.Numerics.Statistics;
using RealtimeMultipath.Load;

namespace RealtimeMultipath.Trials;

/// <summary>The service beside relays that correct nothing: see docs/performance.md.</summary>
internal static class Comparison
{
    private static readonly Shape[] Shapes = [new(1, 1, 100, 10), new(1, 1000, 20, 10), new(300, 10, 10, 10), new(1, 1, 1, 30)];

    /// <param name="only">The numbers of the shapes, from 1; all if empty.</param>
    public static void Measure(string folder, int rounds, int[] only)
    {
        string bare = Path.Combine(folder, "bare-relay");
        Run.Of("cc", ["-O2", Environment.GetEnvironmentVariable("BARE_RELAY") ?? TestData.PathOf("../tools/bare-relay.c"), "-o", bare]);
        Table.Head("Stations x rovers", "Hz", "Relay", "Median µs", "99 % µs", "Median ratio", "99 % ratio", "Corrected", "Bad bytes");
        foreach (Shape shape in Shapes.Where((_, i) => only.Length == 0 || only.Contains(i + 1)))
        {
            List<(string Name, Func<Relay> Start)> relays =
                [("bare", () => Relay.Bare(bare)), ("rtmultipath", () => Relay.Product(folder, shape.Stations, shape.CellDegrees))];
            if (shape is { Rovers: 1, Rate: > 1 })
            {
                relays.Add(("str2str", Relay.Str2str));
            }

            // The bare relay last, since it ends after a minute without events.
            Relay[] Start() => [.. Enumerable.Reverse(relays).Select(relay => relay.Start()).Reverse()];
            LoadResult[][] results = [.. Enumerable.Range(0, rounds).Select(_ => Round(Start(), shape))];
            foreach ((int i, (string name, _)) in relays.Index())
            {
                Print(shape, name, [.. results.Select(round => round[i])], i == 0 ? [] : [.. results.Select(round => round[0])]);
            }
        }
    }

    // The machine's speed drifts within seconds, so the relays stay connected and take short turns.
    private static LoadResult[] Round(Relay[] relays, Shape shape)
    {
        LoadRun[] runs = Array.ConvertAll(relays, relay => relay.Prepare(shape.Stations, shape.Rovers, shape.Rate, shape.Seconds));
        try
        {
            Array.ForEach(runs, run => run.Begin());

            // At 1 Hz the runtime would still be compiling when the round ends. This stands for a few minutes of service.
            Array.ForEach(runs, run => run.Play(shape.Rate > 1 ? 0 : 3, timed: false, epochsPerSecond: 100));
            for (int turn = 0; turn < shape.Seconds; turn++)
            {
                Array.ForEach(runs, run => run.Play(1, timed: true));
            }

            return Array.ConvertAll(runs, run => run.Result);
        }
        finally
        {
            Array.ForEach(runs, run => run.Dispose());
            Array.ForEach(relays, relay => relay.Dispose());
        }
    }

    /// <param name="bare">The bare relay's rounds; empty for its own row.</param>
    private static void Print(Shape shape, string name, LoadResult[] rounds, LoadResult[] bare)
    {
        string Ratio(double percentile) =>
            rounds.Zip(bare, (own, other) => (double)own.At(percentile) / other.At(percentile)).ToArray() is [_, ..] all
                ? $"{all.Median():0.00} ({all.Min():0.00} to {all.Max():0.00})"
                : "";
        double Middle(Func<LoadResult, double> figure) => rounds.Select(figure).Median();
        Table.Row(
            $"{shape.Stations} x {shape.Rovers}",
            shape.Rate,
            name,
            $"{Middle(round => round.At(50)):0}",
            $"{Middle(round => round.At(99)):0}",
            Ratio(50),
            Ratio(99),
            $"{Middle(round => round.ChangedShare):0 %}",
            rounds.Sum(round => round.BadBytes));
    }

    private sealed record Shape(int Stations, int Rovers, double Rate, double Seconds)
    {
        public double CellDegrees => Stations > 1 ? 2 : 1;
    }
}
