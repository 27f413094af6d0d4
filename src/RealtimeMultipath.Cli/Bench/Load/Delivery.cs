using System.Diagnostics;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>One epoch's way from its station to one rover. Times are <see cref="Stopwatch"/> readings.</summary>
/// <param name="Epoch">Counted from 0 among the timed epochs.</param>
/// <param name="Rover">Counted from 0 among the station's rovers.</param>
/// <param name="StreamBytes">How much the station had sent by the end of this epoch.</param>
internal readonly record struct Delivery(int Epoch, int Station, int Rover, long StreamBytes, long WrittenAt, long ReceivedAt)
{
    public double Microseconds => MicrosecondsBetween(WrittenAt, ReceivedAt);

    public static double MicrosecondsBetween(long start, long end) => (end - start) * 1e6 / Stopwatch.Frequency;
}
