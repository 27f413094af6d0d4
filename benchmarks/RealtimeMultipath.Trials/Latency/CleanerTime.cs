using System.Diagnostics;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Trials.Latency;

/// <summary>What the cleaner takes of an epoch's path, and two of its parts alone, in a loop with warm caches.</summary>
internal static class CleanerTime
{
    private const int Epochs = 20_000;

    /// <param name="captures">RTCM 3 with orbits. A simulated stream is always measured.</param>
    public static void Measure(string folder, string[] captures)
    {
        MultipathMap map = MapFile.Read(TrialMaps.WriteLayered(folder, 1, 1)[0]);
        GpsTime now = GpsTime.FromUtc(DateTimeOffset.UtcNow);
        Table.Head("Stream", "Signals", "Cleaning µs", "Rewriting alone µs", "Dating and locating alone µs", "Between epochs µs");
        foreach ((string name, Script script) in captures.Select(path => (Path.GetFileName(path), Script.Read(path)))
            .Prepend(("simulated", Script.Simulated())))
        {
            StreamCleaner cleaner = new(new OrbitStore(), map, new());
            RtcmRewriter rewriting = new(new Rewriting());
            RtcmRewriter locating = new(new Locating(now));
            double[] medians = MedianMicroseconds(
                script,
                [epoch => cleaner.Push(epoch, now), epoch => rewriting.Push(epoch), epoch => locating.Push(epoch), _ => cleaner.Prepare()]);
            long signals = (cleaner.Counts.Kept + cleaner.Counts.Held) / Epochs;
            Table.Row([name, $"{signals}", .. medians.Select(median => $"{median:0.0}")]);
        }
    }

    // The first half only warms the runtime up.
    private static double[] MedianMicroseconds(Script script, Action<byte[]>[] steps)
    {
        double[][] microseconds = Array.ConvertAll(steps, _ => new double[Epochs]);
        for (int i = 0; i < Epochs; i++)
        {
            for (int step = 0; step < steps.Length; step++)
            {
                long start = Stopwatch.GetTimestamp();
                steps[step](script.Epochs[i % script.Epochs.Length].Bytes);
                microseconds[step][i] = Stopwatch.GetElapsedTime(start).TotalMicroseconds;
            }
        }

        return Array.ConvertAll(microseconds, times => times[(Epochs / 2)..].Median());
    }

    private sealed class Rewriting : IMessageHandler
    {
        private readonly ObservationMessage _message = new();
        private readonly byte[] _frame = new byte[ObservationMessage.MaxFrameBytes];

        public bool Handle(in Message message)
        {
            if (_message.TryRead(message.Data))
            {
                _message.WriteFrame(_frame);
            }

            return false;
        }
    }

    private sealed class Locating(GpsTime clock) : IMessageHandler
    {
        private readonly StreamDecoder _decoder = new(new OrbitStore(), new());

        public bool Handle(in Message message)
        {
            _decoder.SetClock(clock);
            if (_decoder.Decode(message) == MessageKind.Phases)
            {
                _decoder.Locate();
            }

            return false;
        }
    }
}
