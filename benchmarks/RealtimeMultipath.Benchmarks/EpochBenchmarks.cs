using BenchmarkDotNet.Attributes;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Benchmarks;

/// <summary>One operation is one whole epoch, from bytes in to bytes out. The epochs of a capture take turns.</summary>
[MemoryDiagnoser]
public class EpochBenchmarks : IMessageHandler
{
    private readonly GpsTime _now = GpsTime.FromUtc(DateTimeOffset.UtcNow);
    private byte[][] _epochs = [];
    private int _next;
    private Corrector? _corrector;
    private RtcmRewriter? _framer;

    // The first has no BeiDou orbits. The second has orbits for nearly all of six systems.
    [Params("septentrio_polarx5_STR1_msm7_eph_missingbeidou.rtcm3", "novatel_oem729_msm7_eph_7systems.rtcm3")]
    public string Stream { get; set; } = "";

    [GlobalSetup]
    public void Setup()
    {
        _epochs = Capture.Epochs(Stream);
        _framer = new RtcmRewriter(this);
        MultipathMap map = MultipathMap.Sample(
            new MapHeader(),
            SkyGrid.Regular(1, 1),
            Bands.All,
            (look, band) => 20 * Math.Sin((look.AzimuthDegrees / 20) + (look.ElevationDegrees / 3) + (int)band));
        _corrector = new Corrector(new OrbitStore(), map, new CorrectorOptions());

        // The first pass brings the orbits, and the second is counted.
        Array.ForEach(_epochs, _ => Correct());
        (long corrected, long total) = (_corrector.Phases[Outcome.Corrected], _corrector.Phases.Total);
        Array.ForEach(_epochs, _ => Correct());
        Console.WriteLine(
            $"// Per epoch: {_epochs.Average(epoch => epoch.Length):0} bytes, {(_corrector.Phases.Total - total) / _epochs.Length} phases, "
                + $"{(_corrector.Phases[Outcome.Corrected] - corrected) / _epochs.Length} of them corrected");
    }

    [Benchmark(Baseline = true)]
    public int FrameOnly() => _framer!.Push(NextEpoch()).Edited.Length;

    [Benchmark]
    public int Correct() => _corrector!.Push(NextEpoch(), _now).Edited.Length;

    public bool Handle(in Message message) => false;

    private byte[] NextEpoch()
    {
        _next = _next == _epochs.Length ? 0 : _next;
        return _epochs[_next++];
    }
}
