using System.Diagnostics;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Trials.Latency;

/// <summary>What the corrector takes of an epoch's path, in a loop with warm caches: see docs/performance.md.</summary>
internal static class CorrectorTime
{
    private const int Rounds = 7;
    private const int EpochsPerRound = 10_000;

    /// <param name="captures">RTCM 3 with orbits. A simulated stream is always measured.</param>
    public static void Measure(string[] captures)
    {
        MultipathMap map = MultipathMap.Sample(
            new MapHeader(), SkyGrid.Regular(0.25, 0.25), Bands.All, (look, band) => 20 * Math.Sin(look.ElevationDegrees + (int)band));
        Table.Head(
            "Stream", "Bytes", "Phases", "Corrected", "Computed µs", "Prepared µs", "Its mean", "Between epochs µs", "Bytes allocated");
        foreach ((string name, Script script) in captures.Select(path => (Path.GetFileName(path), Script.Read(path)))
            .Prepend(("simulated", Script.Simulated())))
        {
            (Corrector plain, Corrector prepared) = (new(new OrbitStore(), map, new()), new(new OrbitStore(), map, new()));
            (Round Plain, Round Prepared)[] rounds =
                [.. Enumerable.Range(0, Rounds + 3).Select(_ => (Play(plain, script, false), Play(prepared, script, true))).ToArray()[3..]];
            string Middle(Func<(Round Plain, Round Prepared), double> figure) => $"{rounds.Select(figure).Median():0.0}";
            double epochs = (Rounds + 3) * EpochsPerRound;
            Table.Row(
                name,
                $"{script.Epochs.Average(epoch => epoch.Bytes.Length):0}",
                $"{prepared.Phases.Total / epochs:0}",
                $"{prepared.Phases[Outcome.Corrected] / epochs:0}",
                Middle(round => round.Plain.Push.Median()),
                Middle(round => round.Prepared.Push.Median()),
                Middle(round => round.Prepared.Push.Average()),
                Middle(round => round.Prepared.Between.Median()),
                rounds.Select(round => (double)round.Prepared.AllocatedBytes).Median());
        }
    }

    private static Round Play(Corrector corrector, Script script, bool prepare)
    {
        static double Microseconds(long from, long to) => (to - from) * 1e6 / Stopwatch.Frequency;
        (double[] push, double[] between) = (new double[EpochsPerRound], new double[EpochsPerRound]);
        GpsTime now = GpsTime.FromUtc(DateTimeOffset.UtcNow);
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < EpochsPerRound; i++)
        {
            byte[] epoch = script.Epochs[i % script.Epochs.Length].Bytes;
            long start = Stopwatch.GetTimestamp();
            corrector.Push(epoch, now);
            long released = Stopwatch.GetTimestamp();
            if (prepare)
            {
                corrector.Prepare();
            }

            (push[i], between[i]) = (Microseconds(start, released), Microseconds(released, Stopwatch.GetTimestamp()));
        }

        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        return new Round(push, between, allocated);
    }

    private sealed record Round(double[] Push, double[] Between, long AllocatedBytes);
}
