using BenchmarkDotNet.Attributes;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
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

    [Params("MSM7", "MSM7 wide", "MSM4", "legacy", "RTCM 2")]
    public string Stream { get; set; } = "";

    [GlobalSetup]
    public void Setup()
    {
        _epochs = Capture.Epochs(Stream switch
        {
            "MSM7" => "rtcm3/septentrio_polarx5_STR1_msm7_eph_missingbeidou.rtcm3",
            "MSM7 wide" => "rtcm3/novatel_oem729_msm7_eph_7systems.rtcm3",
            "MSM4" => "rtcm3/trimble_netr9_STR2_msm4_eph_weekrollover.rtcm3",
            "legacy" => "rtcm3/rtklib_testglo_legacy_eph.rtcm3",
            _ => "rtcm2/rtklib_testglo_18_19_gps_glonass.rtcm2",
        });
        (OrbitStore orbits, CorrectorOptions options) = (new(), new());
        if (Stream == "RTCM 2" && StartDate.TryParse("2009-12-18T23:12", out StartDate date))
        {
            NavigationFile.Read(TestData.PathOf("rtcm2/rtklib_testglo_derived.nav")).Ephemerides.ToList()
                .ForEach(orbit => orbits.Add(orbit));
            options = options with { Date = date };
        }

        _framer = new RtcmRewriter(this);
        _corrector = new Corrector(orbits, SkyBenchmarks.Map, options);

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
