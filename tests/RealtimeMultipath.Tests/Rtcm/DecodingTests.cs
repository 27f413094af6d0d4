using RealtimeMultipath.Correction;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Rtcm;

public class DecodingTests
{
    [Theory]
    [InlineData(Outside.Novatel, "CEGIJR")]
    [InlineData(Outside.Legacy, "GR")]
    [InlineData("rtcm3/trimble_alloy_msm7_eph.rtcm3", "CEGR")]
    [InlineData("rtcm3/ephonly_2018_all_systems.rtcm3", "CEGJR")]
    [InlineData("rtcm3/ephonly_2019_gps_1024week_rollover.rtcm3", "CEGJR")]
    public async Task Ephemerides_and_their_dates_equal_those_of_convbin(string capture, string systems)
    {
        using Scratch scratch = new();
        Rtklib decoded = await Rtklib.Decode(Outside.Data(capture), StartOf(capture).Calendar, scratch["out"]);
        OrbitStore store = new();
        new Corrector(store, null, new() { IsOrbitSource = true }).Run(Outside.Bytes(capture));

        // One NavIC message is a test pattern, which convbin passes on.
        Ephemeris[] theirs = [.. NavigationFile.Read(decoded.NavigationPath).Ephemerides.Where(orbit => orbit.IsPlausible())];
        foreach (Ephemeris expected in theirs)
        {
            Ephemeris? ours = store.Find(expected.Satellite, expected.ReferenceTime)?.Ephemeris;
            GpsTime later = expected.ReferenceTime.AddSeconds(3000);
            Assert.Equal((expected.Satellite, expected.ReferenceTime), (ours?.Satellite, ours?.ReferenceTime));
            Assert.InRange(ours!.PositionAt(later).DistanceTo(expected.PositionAt(later)), 0, 0.01);
            Assert.Equal(expected.ClockBiasSeconds, ours.ClockBiasSeconds, 1e-8);
            Assert.Equal((expected as StateEphemeris)?.GlonassChannel, (ours as StateEphemeris)?.GlonassChannel);
        }

        Assert.Equal(systems, string.Concat(theirs.Select(orbit => orbit.Satellite.ToString()[0]).Distinct().Order()));
    }

    // No capture has type 17, so the fields of a 1019 are moved to their places in it.
    [Fact]
    public void Type_17_gives_the_orbit_of_the_same_fields_in_1019()
    {
        KeplerEphemeris orbit = Constellation.Of(GnssSystem.Gps).EphemerisAt(new(GnssSystem.Gps, 32), Today) with
        {
            Eccentricity = 0.01,
            Perigee = -2,
            Cuc = 1e-6,
            Cus = -2e-6,
            Cic = 3e-7,
            Cis = -4e-7,
            CrcMetres = 250,
            CrsMetres = -60,
            NodeRate = -8e-9,
            InclinationRate = 2e-10,
            MeanMotionDelta = 4e-9,
            ClockBiasSeconds = -1e-4,
        };
        byte[] from = EphemerisWriter.Encode(orbit), body = new byte[60];
        (int Offset, int Width)[] fields =
        [
            (18, 10),
            (34, 14),
            (48, 8),
            (56, 16),
            (80, 16),
            (72, 8),
            (128, 16),
            (144, 16),
            (192, 16),
            (208, 32),
            (240, 16),
            (256, 32),
            (288, 16),
            (320, 32),
            (304, 16),
            (368, 32),
            (352, 16),
            (416, 32),
            (400, 16),
            (448, 24),
            (160, 32),
            (118, 10),
            (96, 22),
            (13, 5),
        ];
        int at = 0;
        foreach ((int offset, int width) in fields)
        {
            NaiveRtcm3.Write(body, at, width, NaiveRtcm3.Read(from, offset, width));
            at += width;
        }

        OrbitStore rtcm2 = new(), rtcm3 = new();
        new Corrector(rtcm2, null, new()).Run(NaiveRtcm2.Encode([NaiveRtcm2.Header(17, 1230, body)]));
        new Corrector(rtcm3, null, new()).Run(Rtcm3Frame.Wrap(from));

        Assert.Equal(Assert.Single(rtcm3.All()), Assert.Single(rtcm2.All()));
        Assert.InRange(rtcm2.All().Single().PositionAt(Today).DistanceTo(orbit.PositionAt(Today)), 0, 0.2);
    }

    [Theory]
    [InlineData("rtcm3/leica_gr25_legacy.rtcm3")]
    [InlineData("rtcm3/hemisphere_legacy_and_msm4.rtcm3")]
    [InlineData("rtcm3/ashtech_z12_USNO_1004.rtcm3")]
    [InlineData("rtcm3/septentrio_USCL_one_of_each_1001-1012_msm6_msm7.rtcm3")]
    [InlineData(Outside.Novatel)]
    public void The_station_is_the_one_that_the_index_lists(string capture)
    {
        Corrector corrector = new(new(), null, new());
        corrector.Run(Outside.Bytes(capture));

        Dictionary<string, string> row = Outside.IndexRow(capture);
        var site = Geodetic.From(corrector.Reported.Position!.Value);
        Assert.Equal(row["position_llh"], $"{site.LatitudeDegrees:0.00000},{site.LongitudeDegrees:0.00000},{site.HeightMetres:0.0}");
        Assert.Equal(row["receiver_fw_antenna"].Split('|')[0], corrector.Reported.Receiver ?? "");
        Assert.Equal(row["receiver_fw_antenna"].Split('|')[2], corrector.Reported.Antenna ?? "");
    }

    // The expected values are gpsdecode's types 3 and 22, added.
    [Theory]
    [InlineData(3, 22)]
    [InlineData(24, 24)]
    public void RTCM_2_gives_one_position_by_either_route(int first, int second)
    {
        StationReader reader = new();
        foreach (NaiveRtcm2 frame in NaiveRtcm2.Frames(Outside.Bytes("rtcm2/gpsd_bend_ORGN_18_19_22_23_24.rtcm2"))
                .Where(frame => frame.Type == first || frame.Type == second || frame.Type == 23))
        {
            reader.Read(new Message(RtcmFormat.Rtcm2, frame.Data));
        }

        Assert.InRange(
            reader.Info.Position!.Value.DistanceTo(new Ecef(-2386592.78 + 0.00386719, -3922915.35 - 0.00007812, 4413419.98 + 0.0021875)),
            0,
            0.0002);
        Assert.Equal("GPPNULLANTENNA", reader.Info.Antenna);
    }

    [Fact]
    public void A_position_of_zeros_is_no_position()
    {
        StationReader reader = new();

        Assert.True(reader.Read(new Message(RtcmFormat.Rtcm3, StationWriter.Encode1005(default))));
        Assert.Null(reader.Info.Position);
    }
}
