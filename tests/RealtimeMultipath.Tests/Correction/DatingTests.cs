using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Inspection;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Correction;

public class DatingTests
{
    private static readonly MultipathMap Map = WavyMap();
    private static readonly CorrectorOptions AtSite = new() { Assumed = new(Site) };
    private readonly OrbitStore _store = new();

    [Theory]
    [InlineData(Outside.Trimble, "2018-07-15 00:09:02")]
    [InlineData(Outside.Septentrio, "2018-07-15 00:09:03")]
    [InlineData(Outside.Legacy, "2009-12-18 23:10:05")]
    [InlineData("rtcm3/trimble_netr9_GMSD_2012_msm7_eph_nopos.rtcm3", "2012-10-14 00:04:00")]
    [InlineData("rtcm3/urbantraction_msm7_eph_nopos_timejump.rtcm3", "2024-11-08 20:02:25")]
    public void A_capture_dates_itself_and_leaves_no_orbit_at_another_date(string capture, string end)
    {
        StreamInspector inspector = new(_store, null, new());
        inspector.Push(Outside.Bytes(capture), Today);

        Assert.InRange(inspector.Finish().Span!.Value.Last.DistanceTo(At(end)).TotalSeconds, 0, 5);
        Assert.NotEmpty(_store.All());

        // Receivers repeat ephemerides of satellites that set two days ago.
        Assert.All(_store.All(), orbit => Assert.InRange((orbit.ReferenceTime - At(end)).TotalHours, -60, 4));
    }

    [Theory]
    [InlineData(Outside.Trimble, "2026-11-04 10:20")]
    [InlineData(Outside.Trimble, "2026-11-07 23:50:09")]
    [InlineData(Outside.Legacy, "2026-11-06 23:07:00")]
    public void An_old_capture_is_corrected_as_on_its_own_day_and_spares_live_orbits(string capture, string clock)
    {
        byte[] input = Outside.Bytes(capture);
        MultipathMap flat = FlatMap(_ => 10);
        var onItsDay = Removed(input, new Corrector(new(), flat, new()).Run(input, clock: StartOf(capture)));

        var years = Removed(input, new Corrector(_store, flat, new()).Run(input, clock: At(clock)));

        Assert.Equal(onItsDay[^(onItsDay.Count / 5)..], years[^(onItsDay.Count / 5)..]);
        Assert.DoesNotContain(_store.All(), orbit => orbit.ReferenceTime > At("2019-01-01"));
    }

    [Fact]
    public void A_live_stream_without_ephemerides_uses_those_of_its_neighbour()
    {
        byte[] input = Simulate(Today, 3).Joined();
        byte[] expected = new Corrector(_store, Map, new()).Run(input).ObservationsOnly();
        Corrector corrector = new(_store, Map, AtSite);

        AssertSameBytes(expected, corrector.Run(input.ObservationsOnly()));
        Assert.Equal(DateSource.Clock, corrector.DateSource);
    }

    [Fact]
    public void A_recording_without_ephemerides_takes_the_week_whose_orbits_fit_its_ranges()
    {
        byte[] old = Simulate(Today.AddSeconds((-7 * 86_400) - 3600), 3).Joined();
        new Corrector(_store, null, new()).Run(Simulate(Today, 1)[0]);
        Corrector tooEarly = new(_store, Map, AtSite);
        AssertSameBytes(old.ObservationsOnly(), tooEarly.Run(old.ObservationsOnly()));
        Assert.Equal(DateSource.Unknown, tooEarly.DateSource);

        byte[] expected = new Corrector(_store, Map, new()).Run(old).ObservationsOnly();
        Corrector corrector = new(_store, Map, AtSite);

        AssertSameBytes(expected, corrector.Run(old.ObservationsOnly()));
        Assert.Equal(DateSource.Ranges, corrector.DateSource);
    }

    [Theory]
    [InlineData(Outside.Legacy)]
    [InlineData(Outside.Trimble)]
    public void Real_ranges_find_their_week_too(string capture)
    {
        new Corrector(_store, null, new()).Run(Outside.Bytes(capture));
        StreamInspector inspector = new(_store, null, new());
        inspector.Push(NaiveRtcm3.Without(Outside.Bytes(capture), frame => frame.EphemerisOf() is not null), Today);

        StreamReport report = inspector.Finish();
        Assert.Equal(DateSource.Ranges, report.DateSource);
        Assert.InRange(report.Span!.Value.First.DistanceTo(StartOf(capture)).TotalSeconds, 0, 1);
    }

    [Fact]
    public void A_live_stream_is_corrected_across_the_end_of_the_week_and_after_days_of_silence()
    {
        Corrector corrector = new(_store, Map, new());
        foreach (GpsTime start in new[] { At("2026-11-07 23:59:40"), At("2026-11-13 12:00") })
        {
            Simulate(start, 50).Index().ToList().ForEach(epoch => corrector.Push(epoch.Item, start.AddSeconds(epoch.Index)));
        }

        Assert.Equal(corrector.Phases.Total, corrector.Phases[Outcome.Corrected]);
        Assert.Contains(_store.All(), orbit => orbit.ReferenceTime == At("2026-11-08 00:00"));
        Assert.All(
            _store.All(),
            orbit => Assert.True(orbit.ReferenceTime > At("2026-11-07 22:00") && orbit.ReferenceTime < At("2026-11-13 13:00")));
    }

    [Fact]
    public void Ephemerides_with_a_wrong_week_do_not_move_a_settled_date()
    {
        byte[][] epochs = Simulate(Today, 3);
        byte[] wrong = NaiveRtcm3.Frames(epochs[0])
            .Where(frame => frame.Type == 1046)
            .Select(frame => frame.With(18, 12, 1000).Bytes)
            .Joined();
        Corrector corrector = new(_store, Map, new());

        corrector.Run([.. epochs[0], .. wrong, .. epochs[1], .. epochs[2]]);

        Assert.Equal(corrector.Phases.Total, corrector.Phases[Outcome.Corrected]);
    }

    [Fact]
    public void A_source_that_changes_to_another_recording_is_dated_anew()
    {
        StreamInspector inspector = new(_store, null, new());
        inspector.Push([.. Simulate(At("2021-03-02 10:00"), 3).Joined(), .. Simulate(At("2024-05-09 07:08"), 12).Joined()], Today);

        Assert.Equal(At("2024-05-09 07:08:11"), inspector.Finish().Span?.Last);
    }

    [Fact]
    public void A_station_with_false_orbits_neither_spoils_its_neighbour_nor_is_spoilt()
    {
        byte[] input = Simulate(Today, 3).Joined();
        byte[] expected = new Corrector(new(), Map, new()).Run(input);
        Constellation gps = Constellation.Of(GnssSystem.Gps);
        byte[] lies = gps.Satellites.Select(satellite => gps.EphemerisAt(satellite, Today))
            .Select(orbit => Rtcm3Frame.Wrap(EphemerisWriter.Encode(orbit with { MeanAnomaly = orbit.MeanAnomaly + 0.1 }))).Joined();

        new Corrector(_store, null, new()).Run([.. input, .. lies]);
        AssertSameBytes(expected.ObservationsOnly(), new Corrector(_store, Map, AtSite).Run(input.ObservationsOnly()));

        OrbitStore poisoned = new();
        new Corrector(poisoned, null, new()).Run(lies);
        AssertSameBytes(expected, new Corrector(poisoned, Map, new()).Run(input));
    }

    [Fact]
    public void A_position_on_the_wrong_continent_corrects_nothing()
    {
        byte[] input = NaiveRtcm3.Without(Simulate(Today, 2).Joined(), frame => frame.Type == 1005);
        Corrector corrector = new(_store, Map, new() { Assumed = new(Site with { X = -Site.X }) });

        AssertSameBytes(input, corrector.Run(input));
        Assert.Equal(corrector.Phases.Total, corrector.Phases[Outcome.BelowHorizon]);
    }

    [Fact]
    public void BeiDou_tagged_in_GPS_time_gets_the_same_correction()
    {
        byte[] input = Simulate(Today, 3).Joined();
        byte[] mistagged = NaiveRtcm3.Frames(input)
            .Select(frame => (frame.Type == 1126 ? frame.With(24, 30, frame.Field(24, 30) + 14_000) : frame).Bytes)
            .Joined();
        IEnumerable<double> Corrections(byte[] stream) =>
            Removed(stream, new Corrector(new(), Map, new()).Run(stream)).Select(removed => removed.Millimetres);

        Assert.Equal(Corrections(input), Corrections(mistagged));
    }

    [Theory]
    [InlineData("2026-11-04T10:00", 3590, "2026-11-04 10:59:50")]
    [InlineData("2026-11-04 10", 6, "2026-11-04 10:00:06")]
    [InlineData("2026-11-04T10:58", 60, "2026-11-04 11:01:00")]
    [InlineData("2026-11-04", 60, null)]
    [InlineData("type 14", 1200, "2026-11-03 02:20:00")]
    [InlineData("live", 1200, "2026-11-04 10:20:00")]
    [InlineData("recorded", 1200, null)]
    public void RTCM_2_takes_its_hour_from_the_user_the_stream_or_a_live_clock(string source, double seconds, string? expected)
    {
        byte[] hour = new byte[3], phases = [0, 0, 0, 5, 0, 0, 0, 0, 0];
        NaiveRtcm3.Write(hour, 0, 18, (Today.Week % 1024 * 256) + 50);
        NaiveRtcm3.Write(phases, 4, 20, (long)Math.Round((seconds - (Math.Floor(seconds / 0.6) * 0.6)) * 1e6));
        StreamInspector inspector = new(
            _store,
            null,
            new() { Date = StartDate.TryParse(source, out StartDate date) ? date : null, IsRecording = source != "live" });

        inspector.Push(
            NaiveRtcm2.Encode(
                [
                    NaiveRtcm2.Header(16, 0, new byte[9]),
                    NaiveRtcm2.Header(source == "type 14" ? 14 : 6, seconds, hour),
                    NaiveRtcm2.Header(18, seconds, phases),
                ]),
            Today);

        Assert.Equal(expected is null ? null : At(expected), inspector.Finish().Span?.Last);
    }
}
