using BenchmarkDotNet.Attributes;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Benchmarks;

/// <summary>What is done once for each satellite of an epoch, and what once for all stations.</summary>
[MemoryDiagnoser]
public class SkyBenchmarks
{
    private static readonly GpsTime Start = GpsTime.FromCalendar(new DateTime(2009, 12, 18, 23, 12, 0));

    private readonly Horizon _horizon = new(new Geodetic(35.9, 138.4, 1000).ToEcef());
    private readonly LookAngles _looks = new();
    private readonly OrbitStore _store = new();
    private readonly Ephemeris _kepler;
    private readonly Ephemeris _glonass;
    private readonly Ecef _satellite;
    private int _turn;

    public SkyBenchmarks()
    {
        IReadOnlyList<Ephemeris> orbits = NavigationFile.Read(TestData.PathOf("rtcm2/rtklib_testglo_derived.nav")).Ephemerides;
        orbits.ToList().ForEach(orbit => _store.Add(orbit));
        (_kepler, _glonass) = (orbits.OfType<KeplerEphemeris>().First(), orbits.OfType<StateEphemeris>().First());
        _satellite = _kepler.PositionAt(Start);
    }

    internal static MultipathMap Map { get; } = MultipathMap.Sample(
        new MapHeader(),
        SkyGrid.Regular(1, 1),
        Bands.All,
        (look, band) => 20 * Math.Sin((look.AzimuthDegrees / 20) + (look.ElevationDegrees / 3) + (int)band));

    [Benchmark]
    public double MapLookup() => Map.MillimetresAt(new LookAngle(++_turn & 255, 10 + (_turn & 63)), Band.L1);

    [Benchmark(OperationsPerInvoke = 8)]
    public LookAngle LookAngle()
    {
        for (int i = 0; i < 8; i++)
        {
            _looks.Set(i, _horizon, _satellite);
        }

        _looks.Solve(8);
        return _looks[0];
    }

    [Benchmark]
    public Ecef CachedOrbit() => _store.Find(_kepler.Satellite, Start)!.PositionAt(Start);

    [Benchmark]
    public Ecef KeplerOrbit() => _kepler.PositionAt(Start);

    [Benchmark]
    public Ecef GlonassOrbit() => _glonass.PositionAt(_glonass.ReferenceTime.AddSeconds(900));
}
