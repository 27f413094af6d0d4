using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Tests.Rinex;

public sealed class PreciseEphemerisTests
{
    private const string Precise = "networks/netherlands-2021/igs21385.sp3";
    private const string Broadcast = "networks/netherlands-2021/brdc0010.21n";

    // Broadcast orbits are good to a few metres, and name the antenna where SP3 names the centre of mass.
    [Fact]
    public void Between_its_points_and_to_the_end_of_the_day_an_SP3_orbit_is_where_the_broadcast_one_is()
    {
        OrbitStore precise = new();
        PreciseEphemeris.FillGaps(precise, Sp3File.Read(Outside.Data(Precise)).Points);
        Ephemeris[] healthy = [.. NavigationFile.Read(Outside.Data(Broadcast)).Ephemerides.Where(orbit => !orbit.IsUnhealthy)];
        GpsTime midnight = Fixtures.At("2021-01-02 00:00:00");

        Assert.InRange(healthy.Length, 300, 500);
        Assert.All(healthy.Where(orbit => precise.Of(orbit.Satellite).Length > 0), orbit =>
        {
            GpsTime time = new[] { orbit.ReferenceTime.AddSeconds(437), midnight }.Min();
            double missMetres = precise.Find(orbit.Satellite, time)!.Ephemeris.PositionAt(time).DistanceTo(orbit.PositionAt(time));

            // Some orbits are of two hours before the SP3 file begins. There 350 m are a thousandth of a degree.
            Assert.InRange(missMetres, 0, time < Fixtures.At("2021-01-01") ? 350 : 10);
        });
    }

    [Fact]
    public void A_fresh_broadcast_orbit_keeps_its_place()
    {
        OrbitStore store = new();
        Ephemeris broadcast = NavigationFile.Read(Outside.Data(Broadcast)).Ephemerides[0];
        store.Add(broadcast);

        PreciseEphemeris.FillGaps(store, Sp3File.Read(Outside.Data(Precise)).Points);

        Assert.Same(broadcast, store.Find(broadcast.Satellite, broadcast.ReferenceTime.AddSeconds(7000))!.Ephemeris);
        Assert.IsType<PreciseEphemeris>(store.Find(broadcast.Satellite, broadcast.ReferenceTime.AddSeconds(20_000))!.Ephemeris);
    }
}
