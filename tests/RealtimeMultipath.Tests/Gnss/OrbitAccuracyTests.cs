using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Tests.Gnss;

[Trait("Speed", "Slow")]
public class OrbitAccuracyTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData("GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz", "EGR")]
    [InlineData("Sta21114.sp3.gz", "CEGJR")]
    public void Broadcast_orbits_match_precise_ones(string precise, string systems)
    {
        OrbitStore store = new();
        NavigationFile.Read(Outside.Data("rinex/navsolutions_MPL/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"))
            .Ephemerides.ToList()
            .ForEach(orbit => store.Add(orbit));
        using StreamReader sp3 = new(Decompression.Open(Outside.Data($"rinex/navsolutions_MPL/{precise}")));
        GpsTime time = default;
        HashSet<string> compared = [];
        foreach (string line in sp3.ReadToEnd().Split('\n'))
        {
            double[] Numbers(int count) =>
                [.. line[(line[0] == '*' ? 1 : 4)..].Split(' ', StringSplitOptions.RemoveEmptyEntries).Take(count).Select(Rtklib.Number)];
            if (line.StartsWith('*') && Numbers(5) is var t)
            {
                time = GpsTime.FromCalendar(new DateTime((int)t[0], (int)t[1], (int)t[2], (int)t[3], (int)t[4], 0));
            }
            else if (line.StartsWith('P')
                && Satellite.TryParse(line.AsSpan(1, 3), out Satellite satellite)
                && Numbers(3) is [not 0, _, _] km
                && store.Find(satellite, time) is { } orbit
                && (time - orbit.Ephemeris.ReferenceTime).TotalMinutes is >= 0 and <= 30)
            {
                // BeiDou's geostationary satellites are broadcast least well. The cache may add 100 m.
                Ecef truth = new Ecef(km[0], km[1], km[2]) * 1000;
                Assert.InRange(orbit.Ephemeris.PositionAt(time).DistanceTo(truth), 0, satellite.System == GnssSystem.BeiDou ? 60 : 15);
                Assert.InRange(orbit.PositionAt(time).DistanceTo(truth), 0, 115);
                compared.Add(satellite.ToString());
            }
        }

        Assert.Equal(systems, string.Concat(compared.Select(name => name[0]).Distinct().Order()));
        Assert.True(!systems.Contains('C') || compared.Contains("C05"));
    }

    // An old ephemeris against a fresh one, as the worst angle that the difference makes from anywhere on Earth.
    [Theory]
    [InlineData(GnssSystem.Gps, "networks/gps-orbits-2003", "")]
    [InlineData(GnssSystem.Glonass, "networks/northumberland-2014", ".14g")]
    [InlineData(GnssSystem.Galileo, "networks/nya1-2024", "_EN.")]
    [InlineData(GnssSystem.BeiDou, "rinex/navsolutions_MPL", "BRD400DLR")]
    [InlineData(GnssSystem.Qzss, "rinex/navsolutions_MPL", "BRD400DLR")]
    [InlineData(GnssSystem.NavIC, "rinex/navsolutions_MPL", "BRD400DLR")]
    [InlineData(GnssSystem.Sbas, "rinex/navsolutions_MPL", "BRD400DLR")]
    public void An_orbit_at_the_end_of_its_usable_age_is_still_good_to_a_hundredth_of_a_degree(
        GnssSystem system,
        string folder,
        string files)
    {
        double[] degrees =
        [
            .. Directory.GetFiles(Outside.Data(folder), $"*{files}*")
                .Order()
                .SelectMany(file => NavigationFile.Read(file).Ephemerides)
                .Where(orbit => orbit.Satellite.System == system && orbit.IsPlausible())
                .DistinctBy(orbit => (orbit.Satellite, orbit.ReferenceTime.Ticks / TimeSpan.TicksPerHour))
                .GroupBy(orbit => orbit.Satellite)
                .SelectMany(orbits =>
                    from old in orbits
                    from fresh in orbits
                    where (fresh.ReferenceTime - old.ReferenceTime) / old.UsableAge is > 0.75 and <= 1
                    let truth = fresh.PositionAt(fresh.ReferenceTime)
                    select double.RadiansToDegrees(old.PositionAt(fresh.ReferenceTime).DistanceTo(truth) / (truth.Length() - 6.371e6)))
                .Order(),
        ];

        (double median, double most) = (degrees[degrees.Length / 2], degrees[degrees.Length * 95 / 100]);
        output.WriteLine($"{system}: {degrees.Length} pairs, median {median:0.0000}°, 95 % {most:0.0000}°");
        Assert.InRange(most, 0.001, 0.01);
    }
}
