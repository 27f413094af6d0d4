using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Correction;

/// <summary>Work done ahead changes no byte, no count and nothing that a listener hears, whether the guess was right or not.</summary>
public class PrepareTests
{
    private static readonly MultipathMap Wavy = WavyMap();
    private static readonly MultipathMap Flat = FlatMap(band => 11 + (int)band);
    private static readonly GpsTime Start = At("2026-11-04 10:00");

    [Theory]
    [MemberData(nameof(Outside.Captures), MemberType = typeof(Outside))]
    public void Every_capture_comes_out_the_same(string capture)
    {
        byte[] input = Outside.Bytes(capture);
        input = input[..Math.Min(input.Length, 150_000)];
        (Random random, Corrector ready) = (new(1), Ready(Wavy, capture));

        // With the stream's own orbits, and with one for every satellite.
        Compare(() => new(new(), Wavy, new() { Assumed = ready.Station }), Pieces(input, () => random.Next(1, 1500)));
        Compare(ready.Restart, Pieces(input, () => random.Next(1, 300)));
    }

    [Theory]
    [InlineData("rtcm3/septentrio_polarx5_STR1_msm7_eph_missingbeidou.rtcm3")]
    [InlineData(Outside.Novatel)]
    [InlineData(Outside.Legacy)]
    public void Most_messages_of_a_real_stream_are_foreseen(string capture)
    {
        byte[] input = Outside.Bytes(capture);
        Corrector corrector = Compare(() => new(new(), Wavy, new() { Assumed = Ready(Wavy, capture).Station }), Pieces(input, () => 100));

        int observations = NaiveRtcm3.Frames(input).Count(frame => EpochTracker.IsObservation(frame.Type));
        Assert.InRange(corrector.PreparedFrames, observations * 0.7, observations);
        Assert.True(corrector.Phases[Outcome.Corrected] > corrector.Phases.Total / 2);
    }

    [Fact]
    public void Lost_repeated_and_late_messages_and_changes_of_map_and_orbits_come_out_the_same()
    {
        byte[][] epochs = Simulate(Start, 40);
        long prepared = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            Random random = new(seed);
            List<byte[]> frames = [.. NaiveRtcm3.Frames(epochs.Joined()).Select(frame => frame.Bytes)];
            for (int faults = 0; faults < 12; faults++)
            {
                int at = random.Next(frames.Count - 4);
                byte[] frame = frames[at];
                frames.RemoveRange(at, random.Next(2));
                frames.InsertRange(at + random.Next(4), random.Next(3) switch { 0 => [], 1 => [frame], _ => [Garbled(frame, random)] });
            }

            byte[][] pieces = Pieces(frames.Joined(), () => random.Next(1, 900));
            int[] events = [.. pieces.Select(_ => random.Next(60))];
            prepared += Compare(() => new(new(), Wavy, new()), pieces, (corrector, piece) =>
            {
                corrector.Map = events[piece] switch { 0 => Flat, 1 => null, 2 or 3 => Wavy, _ => corrector.Map };
                corrector.Options = events[piece] == 4 ? new() { Withheld = !corrector.Options.Withheld } : corrector.Options;
            }).PreparedFrames;
        }

        Assert.InRange(prepared, 40 * 40, 40 * 120);
    }

    [Fact]
    public void An_orbit_that_arrives_after_the_preparation_is_used()
    {
        byte[][] epochs = [.. Simulate(Start, 12).Select(epoch => epoch.ObservationsOnly())];
        Dictionary<Corrector, OrbitStore> stores = [];
        Corrector Create()
        {
            OrbitStore store = new();
            Corrector corrector =
                new(store, Flat, new() { Assumed = new(SimulatedStation.ExampleNetwork[0].Position), Date = new(Start, true) });
            stores[corrector] = store;
            return corrector;
        }

        Corrector prepared = Compare(Create, epochs, (corrector, epoch) =>
        {
            Constellation gps = Constellation.Of(GnssSystem.Gps);
            gps.Satellites.Where(_ => epoch == 6).ToList().ForEach(satellite => stores[corrector].Add(gps.EphemerisAt(satellite, Start)));
        });

        Assert.True(prepared.Phases[Outcome.Corrected] > 0 && prepared.PreparedFrames > 20);
    }

    [Fact]
    public void A_prepared_stream_allocates_nothing()
    {
        byte[][] epochs = Simulate(Start, 60);
        Corrector corrector = new(new(), Wavy, new());
        long before = 0;
        foreach ((int index, byte[] epoch) in epochs.Index().ToArray())
        {
            before = index == 21 ? GC.GetAllocatedBytesForCurrentThread() : before;
            corrector.Push(index < 21 ? epoch : index % 10 == 0 ? [] : epoch, Start);
            corrector.Prepare();
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(corrector.PreparedFrames, 130, 180);
    }

    // With a good checksum, so that a wrong range, time or mask reaches the corrector.
    private static byte[] Garbled(byte[] frame, Random random)
    {
        byte[] payload = frame[3..^3];
        payload[random.Next(2, Math.Min(payload.Length, 50))] ^= (byte)(1 << random.Next(8));
        return Rtcm3Frame.Wrap(payload);
    }

    private static byte[][] Pieces(byte[] input, Func<int> nextLength)
    {
        List<byte[]> pieces = [];
        for (int at = 0; at < input.Length; at += pieces[^1].Length)
        {
            pieces.Add(input[at..Math.Min(input.Length, at + nextLength())]);
        }

        return [.. pieces];
    }

    /// <returns>The corrector that prepared.</returns>
    private static Corrector Compare(Func<Corrector> create, byte[][] pieces, Action<Corrector, int>? beforePiece = null)
    {
        (Corrector plain, Corrector prepared, Digest plainHeard, Digest preparedHeard) = (create(), create(), new(), new());
        (plain.Listener, prepared.Listener) = (plainHeard, preparedHeard);
        foreach ((int index, byte[] piece) in pieces.Index())
        {
            beforePiece?.Invoke(plain, index);
            beforePiece?.Invoke(prepared, index);
            AssertSameBytes(plain.Push(piece, Today).Edited.ToArray(), prepared.Push(piece, Today).Edited.ToArray());
            if (index % 17 != 0)
            {
                prepared.Prepare();
            }
        }

        AssertSameBytes(plain.Flush().Edited.ToArray(), prepared.Flush().Edited.ToArray());
        Assert.Equal(plain.Phases.Skipped, prepared.Phases.Skipped);
        Assert.Equal(plain.Phases.Total, prepared.Phases.Total);
        Assert.Equal(plain.SaveCorrections(), prepared.SaveCorrections());

        // A program that stores the public values and rebuilds a correction from them must get an equal one.
        Assert.All(
            plain.SaveCorrections(),
            saved => Assert.Equal(new AppliedCorrection(saved.Satellite, saved.Band, saved.TagMilliseconds, saved.Millimetres), saved));
        Assert.Equal(plain.RefusedOrbits, prepared.RefusedOrbits);
        Assert.Equal(plainHeard.Hashes, preparedHeard.Hashes);
        return prepared;
    }

    private sealed class Digest : IStreamListener
    {
        public int[] Hashes { get; } = new int[2];

        public void OnRelease(in Message message, GpsTime? time) => Add(0, message, time, null);

        public void OnRawObservation(in Message message, GpsTime time, bool isDated) => Add(1, message, time, isDated);

        public void OnMessage(in Message message, PhaseIndex? phases, GpsTime? time) =>
            Add(1, message, time, (phases?.Tag, phases?.Slots.Length));

        private void Add(int which, in Message message, GpsTime? time, object? more) =>
            Hashes[which] = HashCode.Combine(Hashes[which], Crc24Q.Compute(message.Data), message.End, time, more);
    }
}
