using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Tests.Gnss;

public class TimeAndGeometryTests
{
    [Theory]
    [InlineData("1980-01-06", 0)]
    [InlineData("1999-08-22", 1024)]
    [InlineData("2019-04-07", 2048)]
    public void Weeks_roll_over_on_the_known_days(string day, int week) => Assert.Equal(GpsTime.FromWeek(week, 0), At(day));

    [Theory]
    [InlineData("1980-06-01", 0)]
    [InlineData("2009-12-18", 15)]
    [InlineData("2016-12-31 23:59:59", 17)]
    [InlineData("2017-01-01 00:00:00", 18)]
    public void GPS_time_leads_UTC_by_the_leap_seconds(string utc, int seconds)
    {
        var time = GpsTime.FromUtc(At(utc).Calendar);

        Assert.Equal(At(utc).AddSeconds(seconds), time);
        Assert.Equal(seconds, time.LeapOffset.TotalSeconds);
    }

    // One real epoch, as three systems tagged it.
    [Theory]
    [InlineData(GnssSystem.Gps, 318_945, 604_800)]
    [InlineData(GnssSystem.BeiDou, 318_931, 604_800)]
    [InlineData(GnssSystem.Glonass, 70_527, 86_400)]
    public void Tags_of_one_epoch_resolve_to_one_instant(GnssSystem system, int seconds, int period) =>
        Assert.Equal(
            At("2024-03-13 16:35:45"),
            new TimeTag(system, TimeSpan.FromSeconds(seconds), TimeSpan.FromSeconds(period)).Near(At("2024-03-13 09:00")));

    [Theory]
    [InlineData(GnssSystem.Gps, 2, 604_800, "2018-07-14 23:59:58", "2018-07-15 00:00:02")]
    [InlineData(GnssSystem.Gps, 604_799, 604_800, "2018-07-15 00:00:02", "2018-07-14 23:59:59")]
    [InlineData(GnssSystem.BeiDou, 604_790, 604_800, "2018-07-14 23:59:58", "2018-07-15 00:00:04")]
    [InlineData(GnssSystem.Glonass, 1, 86_400, "2018-07-14 21:00:10", "2018-07-14 21:00:19")]
    [InlineData(GnssSystem.Glonass, 10_799, 86_400, "2017-01-01 00:00:17", "2017-01-01 00:00:16")]
    [InlineData(GnssSystem.Glonass, 10_800, 86_400, "2017-01-01 00:00:16", "2017-01-01 00:00:18")]
    [InlineData(GnssSystem.Glonass, 730, 3600, "2009-12-18 23:30", "2009-12-18 23:12:25")]
    public void Tags_cross_weeks_days_and_leap_seconds(GnssSystem system, int seconds, int period, string reference, string expected) =>
        Assert.Equal(At(expected), new TimeTag(system, TimeSpan.FromSeconds(seconds), TimeSpan.FromSeconds(period)).Near(At(reference)));

    [Fact]
    public void The_ellipsoid_has_the_axes_of_WGS_84()
    {
        Assert.Equal(0, new Geodetic(0, 90, 0).ToEcef().DistanceTo(new Ecef(0, 6_378_137, 0)), 1e-3);
        Assert.Equal(0, new Geodetic(-90, 0, 100).ToEcef().DistanceTo(new Ecef(0, 0, -6_356_852.3142)), 1e-3);
        Assert.Equal(0, Geodetic.From(Site).ToEcef().DistanceTo(Site), 1e-4);
    }

    [Theory]
    [InlineData(0, 0, 1000, 0, 0)]
    [InlineData(1000, 1000, 0, 90, 45)]
    [InlineData(-1000, -1000, 0, 270, -45)]
    [InlineData(0, -1000, -1000, 225, 0)]
    public void Azimuth_runs_clockwise_from_north(double up, double east, double north, double azimuth, double elevation)
    {
        LookAngle look = new Horizon(new Ecef(6_378_137, 0, 0)).LookAt(new Ecef(6_378_137 + up, east, north));

        Assert.Equal(azimuth, look.AzimuthDegrees, 1e-9);
        Assert.Equal(elevation, look.ElevationDegrees, 1e-9);
    }

    [Theory]
    [InlineData("TRM57971.00     NONE", "trm57971.00 none", false)]
    [InlineData("TRM57971.00     NONE", "TRM57971.00", false)]
    [InlineData("TRM57971.00     NONE", "ADVNULLANTENNA  NONE", false)]
    [InlineData("TRM57971.00     NONE", null, false)]
    [InlineData("TRM57971.00     NONE", "TRM57971.00     TZGD", true)]
    [InlineData("TRM57971.00     NONE", "LEIAR25.R3      NONE", true)]
    public void Antennas_conflict_only_if_both_are_named_and_differ(string first, string? second, bool conflict) =>
        Assert.Equal(conflict, AntennaName.Conflict(first, second));

    [Fact]
    public void Quick_look_angles_agree_with_the_arc_tangent_in_every_direction()
    {
        (Horizon horizon, Random random, LookAngles looks) = (new(Site), new(1), new());
        for (int i = 0; i < 100_000; i++)
        {
            Ecef target = new Ecef(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5) * 6e7;
            looks.Set(i % 64, horizon, target);
            looks.Solve(64);
            (LookAngle exact, LookAngle quick) = (horizon.LookAt(target), looks[i % 64]);
            Assert.Equal(exact.AzimuthDegrees, quick.AzimuthDegrees, 0.0003);
            Assert.Equal(exact.ElevationDegrees, quick.ElevationDegrees, 0.0003);
        }
    }
}
