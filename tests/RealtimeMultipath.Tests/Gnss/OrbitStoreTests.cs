using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Gnss;

public class OrbitStoreTests
{
    private static readonly Satellite G05 = new(GnssSystem.Gps, 5);
    private readonly OrbitStore _store = new();

    [Fact]
    public void The_nearest_usable_orbit_is_found()
    {
        Array.ForEach([4, -70_000, 0], hours => _store.Add(OrbitAt(hours)));

        Assert.Equal(OrbitAt(0), _store.Find(G05, Hours(1.9))?.Ephemeris);
        Assert.Equal(OrbitAt(4), _store.Find(G05, Hours(52))?.Ephemeris);
        Assert.Equal(OrbitAt(-70_000), _store.Find(G05, Hours(-70_001))?.Ephemeris);
        Assert.Null(_store.Find(G05, Hours(52.1)));
        Assert.Null(_store.Find(G05 with { Number = 6 }, Today));
    }

    [Fact]
    public void Only_a_chosen_source_overrules_what_the_store_has()
    {
        FixedOrbit elsewhere = OrbitAt(1) with { Position = new Ecef(0, 2.6e7, 0) };

        Assert.Equal(OrbitVerdict.Added, _store.Add(OrbitAt(0)));
        Assert.Equal(OrbitVerdict.AlreadyKnown, _store.Add(OrbitAt(0)));
        Assert.Equal(OrbitVerdict.Implausible, _store.Add(OrbitAt(1) with { Position = default }));
        Assert.Equal(OrbitVerdict.Disputed, _store.Add(elsewhere));
        Assert.Equal(OrbitVerdict.Added, _store.Add(elsewhere, authoritative: true));
        Assert.Equal([elsewhere], _store.All());
    }

    [Fact]
    public void Pruning_bounds_the_store_and_keeps_both_the_present_and_a_replay()
    {
        _store.Add(OrbitAt(-70_000));
        for (int hour = 0; hour < 1000; hour++)
        {
            _store.Add(OrbitAt(hour));
            _store.Prune(Hours(hour));
        }

        Assert.Equal(1 + 49, _store.All().Count());
        Assert.NotNull(_store.Find(G05, Hours(-70_000)));

        Enumerable.Range(-5000, 2000).ToList().ForEach(hour => _store.Add(OrbitAt(hour)));
        _store.Prune(Hours(999));

        Assert.Equal(512 + 49, _store.All().Count());
        Assert.Contains(OrbitAt(999), _store.Essentials(Hours(999)));
    }

    [Fact]
    public void Threads_at_different_times_never_see_each_others_positions()
    {
        Ephemeris ephemeris = Constellation.Of(GnssSystem.Gps).EphemerisAt(G05, Today);
        Orbit shared = new(ephemeris);

        Parallel.For(0, 4, thread =>
        {
            GpsTime time = Today.AddSeconds(100 * thread);
            Ecef alone = new Orbit(ephemeris).PositionAt(time);
            Assert.InRange(alone.DistanceTo(ephemeris.PositionAt(time)), 0, 100);
            Assert.True(Enumerable.Range(0, 100_000).All(_ => shared.PositionAt(time) == alone));
        });
    }

    private static GpsTime Hours(double hours) => Today.AddSeconds(hours * 3600);

    private static FixedOrbit OrbitAt(int hours) => new(new Ecef(2.6e7, 0, 0)) { Satellite = G05, ReferenceTime = Hours(hours) };
}
