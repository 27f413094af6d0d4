using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Tests.Calibration;

public class StationTracksTests
{
    // Two passes over six hours, so that satellites set, others rise, and the stream starts over.
    [Fact]
    public void A_satellite_that_comes_takes_over_the_memory_of_one_that_went_and_none_of_its_steps()
    {
        OrbitStore orbits = new();
        StationTracks station = new(orbits, (orbit, epoch) => orbit.Ephemeris.StateAt(StationTracks.TimeOf(epoch)));
        List<(GpsTime Time, DecodedSignal Signal)> signals = [];
        RecordingDecoder decoder = new(orbits, new(Today, true), Today, (time, signal) => signals.Add((time, signal)));
        decoder.Push(Simulate(Today, 720, 30).Joined());
        var epochs = signals.GroupBy(pair => pair.Time, pair => pair.Signal).ToList();
        (Dictionary<PhaseHistory, Satellite> owners, int mostAtOnce, int takeovers) = ([], 0, 0);

        foreach (var epoch in epochs.Concat(epochs))
        {
            station.Add(epoch.Key, [.. epoch], Site, null);
            mostAtOnce = Math.Max(mostAtOnce, station.Tracks.Count);
            foreach ((Satellite satellite, PhaseHistory track) in station.Tracks)
            {
                if (owners.GetValueOrDefault(track, satellite) != satellite)
                {
                    takeovers++;
                    Assert.All(
                        Enumerable.Range(0, PhaseHistory.Window), age => Assert.True(float.IsNaN(track[track.Latest - age].GeometryFree)));
                }

                owners[track] = satellite;
            }
        }

        Assert.InRange(takeovers, 30, int.MaxValue);
        Assert.Equal(mostAtOnce, owners.Count);
    }
}
