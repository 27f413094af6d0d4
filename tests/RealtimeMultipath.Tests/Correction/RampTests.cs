using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Tests.Correction;

public class RampTests
{
    private static readonly GpsTime Start = At("2024-05-06 07:08");

    [Theory]
    [InlineData(1)]
    [InlineData(0.2)]
    [InlineData(5)]
    public void The_first_ephemeris_ramps_a_flowing_signal_in_although_it_moves_the_date_by_years(double interval)
    {
        byte[][] epochs = Simulate(Start, 130, interval);
        byte[] input = [.. epochs[..10].Joined().ObservationsOnly(), .. epochs[10..].Joined()];

        double[] course = CourseOfFirstSignal(input, new Corrector(new(), FlatMap(_ => 20), new()).Run(input));

        Assert.All(course.Index(), point => Assert.Equal(Math.Clamp((point.Index - 9) * interval, 0, 20), point.Item, 0.08));
    }

    [Fact]
    public void An_expiring_orbit_ramps_out()
    {
        byte[] input = Simulate(Start, 40).Joined().ObservationsOnly();
        Corrector corrector = new(
            Overhead(Site, Start.AddSeconds(9 - (48 * 3600))),
            FlatMap(_ => -20),
            new() { Assumed = new(Site), Date = new(Start, true) });

        double[] course = CourseOfFirstSignal(input, corrector.Run(input));

        Assert.All(course.Index(), point => Assert.Equal(Math.Clamp(point.Index - 29, -20, 0), point.Item, 0.08));
    }

    [Fact]
    public void A_map_that_appears_changes_and_goes_and_a_station_that_moves_all_ramp()
    {
        byte[][] epochs = Simulate(Start, 50);
        epochs[41] = [.. Rtcm3Frame.Wrap(StationWriter.Encode1005(Site + new Ecef(50, 0, 0))), .. epochs[41]];
        MultipathMap?[] maps = [null, FlatMap(_ => 3), FlatMap(_ => -4), null, FlatMap(_ => 9, new() { Position = Site })];
        Corrector corrector = new(new(), null, new());

        byte[] output = epochs.Select((epoch, second) =>
        {
            corrector.Map = maps[second / 10];
            return corrector.Run(epoch);
        }).Joined();

        Assert.Equal(
            "0 0 0 0 0 0 0 0 0 0 1 2 3 3 3 3 3 3 3 3 2 1 0 -1 -2 -3 -4 -4 -4 -4 -3 -2 -1 0 0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0",
            string.Join(' ', CourseOfFirstSignal(epochs.Joined(), output).Select(value => (int)Math.Round(value))));
    }

    [Fact]
    public void A_copy_that_trails_by_an_epoch_gets_what_its_twin_got()
    {
        byte[][] epochs = Simulate(Start, 14);
        byte[] input = [.. epochs[9].ObservationsOnly(), .. epochs[10], .. epochs[11], .. epochs[10], .. epochs[11], .. epochs[12]];

        Assert.Equal(
            [0, 1, 2, 1, 2, 3],
            CourseOfFirstSignal(input, new Corrector(new(), FlatMap(_ => 20), new()).Run(input)).Select(value => Math.Round(value)));
    }

    // As they come, with orbits and position arriving on the way, and across the ends of weeks and days.
    [Theory]
    [InlineData(Outside.Trimble)]
    [InlineData(Outside.Septentrio)]
    [InlineData(Outside.Novatel)]
    [InlineData(Outside.Legacy)]
    [InlineData("rtcm3/munich_rover_5hz_msm7_eph.rtcm3")]
    [InlineData("rtcm3/rtkbase_trimble_legacy_msm5_msm7_together.rtcm3")]
    public void No_real_signal_moves_faster_than_a_millimetre_a_second_and_copies_agree(string capture)
    {
        byte[] input = Outside.Bytes(capture);
        var removed = Removed(input, new Corrector(new(), WavyMap(), new()).Run(input));

        // A phase at the very end of its field cannot take its correction.
        int ramping = 0;
        foreach (var signal in removed.Where(r => Math.Abs(r.Phase.Raw) < (1 << (r.Phase.Width - 1)) - 300)
                .GroupBy(r => (r.Phase.System, r.Phase.Satellite, r.Phase.Signal == -1 ? 2 : r.Phase.Signal)))
        {
            foreach (var (before, after) in signal.Zip(signal.Skip(1)))
            {
                static double Seconds(NaivePhase phase) =>
                    (phase.Milliseconds > 1e9 ? phase.Milliseconds - (1 << 30) : phase.Milliseconds) / 1000.0;
                double elapsed = Math.Abs(Math.IEEERemainder(Seconds(after.Phase) - Seconds(before.Phase), 86_400)),
                    step = Math.Abs(after.Millimetres - before.Millimetres);
                Assert.True(
                    step <= elapsed + Math.Max(before.Phase.CountMillimetres, after.Phase.CountMillimetres),
                    $"{after.Phase} moved {step} mm in {elapsed} s.");
                ramping += step > elapsed * 0.8 && elapsed > 0 ? 1 : 0;
            }
        }

        Assert.InRange(ramping, 20, int.MaxValue);
    }

    [Fact]
    public void Legacy_and_MSM_copies_ramp_together()
    {
        const string Capture = "rtcm3/rtkbase_trimble_legacy_msm5_msm7_together.rtcm3";
        byte[] input = Outside.Bytes(Capture);
        Corrector corrector = Ready(FlatMap(_ => -30), Capture);
        byte[] first = corrector.Push(input.AsSpan(0, input.Length / 3), Today).Edited.ToArray();
        corrector.Map = FlatMap(_ => 30);

        var copies = Removed(input, [.. first, .. corrector.Run(input[(input.Length / 3)..])])
            .Where(r => r.Phase.Signal is -1 or 2)
            .GroupBy(r => (r.Phase.System, r.Phase.Satellite, r.Phase.Milliseconds))
            .Where(group => group.Count() == 3)
            .ToList();

        Assert.InRange(copies.Count(group => group.First().Millimetres > -29), 100, int.MaxValue);
        Assert.All(copies, group => Assert.InRange(group.Max(r => r.Millimetres) - group.Min(r => r.Millimetres), 0, (0.5 + 0.56) / 2));
    }

    private static double[] CourseOfFirstSignal(byte[] input, byte[] output)
    {
        var removed = Removed(input, output);
        return
        [
            .. removed.GroupBy(r => (r.Phase.System, r.Phase.Satellite, r.Phase.Signal))
                .MaxBy(signal => signal.Count())!
                .Select(r => r.Millimetres),
        ];
    }
}
