using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Tests.Correction;

/// <summary>The decoder tells the date, the station and the sky by itself, with no corrector and no map.</summary>
public class StreamDecoderTests
{
    [Fact]
    public void A_real_stream_gives_its_date_its_station_and_its_glonass_channels()
    {
        StreamDecoder decoder = new(new OrbitStore(), new CorrectorOptions { IsRecording = true });

        Dictionary<Satellite, Sighting> sky = LatestSky(decoder, Outside.Bytes("rtcm3/rtklib_testglo_legacy_eph.rtcm3"));

        // The date and the place are those of the data's index.
        Assert.Equal(At("2009-12-18 23:07:00").AddSeconds(185), decoder.Time);
        Assert.InRange(decoder.Station.Position!.Value.DistanceTo(new Geodetic(35.87299, 138.38967, 1003.9).ToEcef()), 0, 2);
        Assert.Contains(sky, seen => seen.Key.System == GnssSystem.Gps && seen.Value.IsLocated);
        Assert.Contains(sky.Values, sighting => sighting.IsLocated && sighting.Orbit!.GlonassChannel != 0);
    }

    [Fact]
    public void A_satellite_straight_above_the_station_is_seen_at_the_zenith()
    {
        CorrectorOptions options = new() { Assumed = new(Site), Date = new(Today, true) };
        StreamDecoder decoder = new(Overhead(Site, Today), options);

        Dictionary<Satellite, Sighting> sky = LatestSky(decoder, Simulate(Today, 1).Joined().ObservationsOnly());

        Assert.NotEmpty(sky);
        Assert.All(sky.Values, sighting => Assert.True(sighting.IsLocated));

        // They stand on the line from the Earth's centre, which is up to 0.2° off the vertical.
        Assert.All(sky.Values, sighting => Assert.InRange(sighting.Look.ElevationDegrees, 89.7, 90));
    }

    [Fact]
    public void Without_a_position_it_says_so_for_each_satellite()
    {
        StreamDecoder decoder = new(Overhead(Site, Today), new CorrectorOptions());

        Dictionary<Satellite, Sighting> sky = LatestSky(decoder, Simulate(Today, 1).Joined().ObservationsOnly());

        Assert.NotEmpty(sky);
        Assert.All(sky.Values, sighting => Assert.Equal(Outcome.NoPosition, sighting.Outcome));
    }

    private static Dictionary<Satellite, Sighting> LatestSky(StreamDecoder decoder, byte[] input)
    {
        SkyWatcher watcher = new(decoder);
        decoder.SetClock(Today);
        RtcmRewriter frames = new(watcher);
        frames.Push(input);
        frames.Flush();
        return watcher.Sky;
    }

    private sealed class SkyWatcher(StreamDecoder decoder) : IMessageHandler
    {
        public Dictionary<Satellite, Sighting> Sky { get; } = [];

        public bool Handle(in Message message)
        {
            if (decoder.Decode(message) == MessageKind.Phases)
            {
                ReadOnlySpan<Sighting> sightings = decoder.Locate();
                for (int i = 0; i < sightings.Length; i++)
                {
                    if (decoder.Index.Satellites[i].Satellite is { } satellite)
                    {
                        Sky[satellite] = sightings[i];
                    }
                }
            }

            return false;
        }
    }
}
