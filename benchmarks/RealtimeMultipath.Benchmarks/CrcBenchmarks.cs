using BenchmarkDotNet.Attributes;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Benchmarks;

public class CrcBenchmarks
{
    private byte[] _frame = [];

    [Params(25, 500)]
    public int Bytes { get; set; }

    [GlobalSetup]
    public void Setup() => new Random(1).NextBytes(_frame = new byte[Bytes]);

    [Benchmark(Baseline = true)]
    public uint Portable() => Crc24Q.ComputePortable(_frame);

    [Benchmark]
    public uint Vectorised() => Crc24Q.Compute(_frame);
}
