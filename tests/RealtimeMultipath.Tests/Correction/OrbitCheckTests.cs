using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Correction;

public class OrbitCheckTests
{
    private static readonly byte[][] Epochs = Simulate(Today, 30);

    [Fact]
    public void Orbits_under_the_wrong_numbers_are_counted_and_neither_used_nor_shared()
    {
        int[] seen = [.. NaiveRtcm3.Frames(Epochs[0]).Single(frame => frame.Type == 1096).Phases().Select(one => one.Satellite).Distinct()];
        byte[] input = NaiveRtcm3.Frames(Epochs.Joined())
            .Select(frame => frame.Type == 1046 && Array.IndexOf(seen, (int)frame.Field(12, 6)) is >= 0 and int place
                ? frame.With(12, 6, seen[(place + 1) % seen.Length]).Bytes
                : frame.Bytes).Joined();
        OrbitStore shared = new();
        Corrector corrector = new(shared, FlatMap(_ => 10), new());

        var removed = Removed(input, corrector.Run(input));

        Assert.All(removed, one => Assert.Equal(one.Phase.System == 'E' ? 0 : 10, one.Millimetres, 0.07));
        Assert.Equal(removed.Count(one => one.Phase.System == 'E'), corrector.Phases[Outcome.OrbitMisfit]);
        Assert.Equal(seen, corrector.RefusedOrbits.Select(orbit => (int)orbit.Satellite.Number));
        Assert.All(seen, number => Assert.Null(shared.Find(new(GnssSystem.Galileo, (byte)number), Today)));
    }

    [Fact]
    public void A_wrong_orbit_of_the_stream_gives_way_to_an_older_one_that_fits()
    {
        OrbitStore store = new();
        Constellation gps = Constellation.Of(GnssSystem.Gps);
        gps.Satellites.ToList().ForEach(satellite => store.Add(gps.EphemerisAt(satellite, Today.AddSeconds(-3600))));
        byte[] input = NaiveRtcm3.Without(Epochs.Joined(), frame => frame.Type is not (1005 or 1076));
        byte[] expected = new Corrector(store, WavyMap(), new()).Run(input);
        Satellite seen = new(GnssSystem.Gps, (byte)Removed(input, input)[0].Phase.Satellite);
        byte[] wrong = Rtcm3Frame.Wrap(EphemerisWriter.Encode(gps.EphemerisAt(seen, Today) with { Inclination = 0.8 }));
        Corrector corrector = new(store, WavyMap(), new());

        AssertSameBytes(expected, corrector.Run([.. wrong, .. input])[wrong.Length..]);
        Assert.Equal(seen, Assert.Single(corrector.RefusedOrbits).Satellite);
    }

    // A GLONASS message tells only the time of day, so a stale one looks like this: a true place on the orbit, at a wrong time.
    [Fact]
    public void A_real_GLONASS_orbit_that_is_dated_wrongly_is_refused()
    {
        byte[] capture = Outside.Bytes(Outside.Legacy);
        OrbitStore honest = new();
        new Corrector(honest, null, new()).Run(capture);
        int slot = Removed(capture, capture).First(one => one.Phase.System == 'R').Phase.Satellite;
        var orbit = (StateEphemeris)honest.All().First(one => one.Satellite == new Satellite(GnssSystem.Glonass, (byte)slot));
        StateVector other = orbit.StateAt(orbit.ReferenceTime.AddSeconds(-1500));
        byte[] stale = Rtcm3Frame.Wrap(EphemerisWriter.Encode(orbit with { State = other }));
        byte[] input = NaiveRtcm3.Frames(capture).Select(frame => frame.EphemerisOf() == $"R{slot:00}" ? stale : frame.Bytes).Joined();
        OrbitStore shared = new();
        Corrector corrector = new(shared, FlatMap(_ => 10), new());

        var removed = Removed(input, corrector.Run(input)).ToLookup(one => one.Phase.System == 'R' && one.Phase.Satellite == slot);

        Assert.All(removed[true], one => Assert.Equal(0, one.Millimetres));
        Assert.Equal(10, removed[false].Last().Millimetres, 0.25);
        Assert.Equal(orbit.Satellite, Assert.Single(corrector.RefusedOrbits).Satellite);
        Assert.Null(shared.Find(orbit.Satellite, orbit.ReferenceTime));
    }

    [Theory]
    [InlineData(Outside.Trimble)]
    [InlineData(Outside.Septentrio)]
    [InlineData(Outside.Novatel)]
    [InlineData(Outside.Legacy)]
    public void No_sound_orbit_of_a_real_receiver_is_refused(string capture)
    {
        Corrector corrector = new(new(), FlatMap(_ => 10), new());
        corrector.Run(Outside.Bytes(capture));

        Assert.Empty(corrector.RefusedOrbits);
        Assert.InRange(corrector.Phases[Outcome.Corrected], 100, long.MaxValue);
    }
}
