using RealtimeMultipath.Correction;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Tests.Correction;

/// <summary>Only phase changes, whatever comes in and however it is split.</summary>
public class InvariantTests
{
    private static readonly MultipathMap Zero = FlatMap(_ => 0);
    private static readonly MultipathMap Wavy = WavyMap();
    private static readonly MultipathMap Flat = FlatMap(band => 11 + (int)band);
    private static readonly OrbitStore Sky = Overhead(Site, Today);

    [Theory]
    [MemberData(nameof(Outside.Captures), MemberType = typeof(Outside))]
    [Trait("Speed", "Slow")]
    public void They_hold_for_every_capture(string capture)
    {
        byte[] input = Outside.Bytes(capture);
        Corrector whole = Ready(Wavy, capture);
        byte[] output = whole.Run(input);
        Random random = new(1);

        AssertSameBytes(input, Ready(Zero, capture).Run(input));
        AssertSameBytes(output, Ready(Wavy, capture).Run(input, () => 1));
        AssertSameBytes(output, Ready(Wavy, capture).Run(input, () => random.Next(1, 2000)));
        AssertOnlyPhaseChanged(input, output, rtcm2: capture.StartsWith("rtcm2", StringComparison.Ordinal));
        Assert.Equal(whole.Phases[Outcome.Corrected] > 0, !input.SequenceEqual(output));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void They_hold_for_damaged_streams(bool rtcm2)
    {
        byte[] clean3 = Simulate(Today, 4).Joined().ObservationsOnly();
        int changed = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            Random random = new(seed);
            changed += Check(Damage(rtcm2 ? RandomRtcm2(random) : clean3, random), random, rtcm2) ? 1 : 0;
        }

        Assert.InRange(changed, 300, 400);
    }

    [Theory]
    [InlineData(Outside.Rtcm2)]
    [InlineData(Outside.Legacy)]
    [InlineData(Outside.Novatel)]
    [InlineData("rtcm3/ublox_f9p_msm7_4072_mixed_with_nmea_ubx.rtcm3")]
    public void They_hold_for_damaged_captures(string capture)
    {
        byte[] clean = Outside.Bytes(capture);
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            byte[] input = Damage(clean[random.Next(clean.Length - 8000)..][..8000], random);
            byte[] output = Ready(Flat, capture).Run(input);

            AssertSameBytes(output, Ready(Flat, capture).Run(input, () => random.Next(1, 50)));
            AssertOnlyPhaseChanged(input, output, capture == Outside.Rtcm2);
        }
    }

    [Theory]
    [InlineData(0x00, 0x100)]
    [InlineData(0x40, 0x80)]
    [InlineData(0xD2, 0xD4)]
    public void Noise_passes_unchanged(int lowest, int beyond)
    {
        Random random = new(lowest);

        Assert.False(Check([.. Enumerable.Range(0, 30_000).Select(_ => (byte)random.Next(lowest, beyond))], random, rtcm2: false));
    }

    // A good checksum on random content reaches every decoder, which random damage almost never does.
    [Fact]
    public void They_hold_for_intact_frames_of_random_content()
    {
        int[] types = [3, 18, .. Enumerable.Range(1001, 46), .. Enumerable.Range(1070, 70)];
        int changed = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            Random random = new(seed);
            byte[] Frame()
            {
                byte[] payload = new byte[random.Next(2, random.Next(2) == 0 ? 70 : 500)];
                random.NextBytes(payload);
                int type = types[random.Next(types.Length)];
                NaiveRtcm3.Write(payload, 0, 12, type);
                if (payload.Length > 22 && type is > 1070 or <= 1004 && random.Next(4) > 0)
                {
                    // Sparse masks and a fitting time, so that many of them add up.
                    NaiveRtcm3.Write(payload, 24, 30, (long)Today.TimeOfWeek.TotalMilliseconds + random.Next(-9000, 9000));
                    Enumerable.Range(73, 96).Where(_ => random.Next(6) > 0).ToList().ForEach(bit => NaiveRtcm3.Write(payload, bit, 1, 0));
                }

                return Rtcm3Frame.Wrap(payload);
            }

            changed += Check(Enumerable.Range(0, 60).Select(_ => Frame()).Joined(), random, rtcm2: false) ? 1 : 0;
            byte[][] words =
            [
                .. Enumerable.Range(0, 30)
                    .Select(_ => NaiveRtcm2.Header(random.Next(1, 26), random.Next(3600), RandomBytes(random, 3 * random.Next(32)))),
            ];
            Check(NaiveRtcm2.Encode(words, random.Next(6)), random, rtcm2: true);
        }

        Assert.InRange(changed, 100, 150);
    }

    [Fact]
    public void The_RTCM_2_chain_is_continuous_at_any_bit_offset_and_across_reconnects()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            byte[] input = RandomRtcm2(new Random(seed));
            byte[] output = Fresh(Flat).Run(input);
            List<NaiveRtcm2> before = NaiveRtcm2.Frames(input), after = NaiveRtcm2.Frames(output);

            Assert.Equal(12, after.Count);
            Assert.All(before.Zip(after), pair => Assert.Equal(pair.First.Type == 18, !pair.First.Data.SequenceEqual(pair.Second.Data)));

            Corrector interrupted = Fresh(Flat);
            byte[] first = input[..(seed * input.Length / 60)], second = RandomRtcm2(new Random(~seed));
            AssertOnlyPhaseChanged([.. first, .. second], [.. interrupted.Run(first), .. interrupted.Run(second)], rtcm2: true);
        }
    }

    [Fact]
    public void A_flowing_stream_allocates_nothing()
    {
        byte[][] epochs = Simulate(At("2026-11-04 10:00"), 400);
        Corrector corrector = new(new(), Wavy, new());
        Array.ForEach(epochs[..21], epoch => corrector.Push(epoch, Today));

        // A rising satellite brings a new orbit, which is stored once. Everything else is free.
        int allocating = 0;
        foreach (byte[] epoch in epochs.AsSpan(21))
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            corrector.Push(epoch, Today);
            allocating += GC.GetAllocatedBytesForCurrentThread() == before ? 0 : 1;
        }

        int risen = NaiveRtcm3.Frames(epochs.Joined())
            .Select(frame => frame.EphemerisOf())
            .Except(NaiveRtcm3.Frames(epochs[..21].Joined()).Select(frame => frame.EphemerisOf()))
            .Count();
        Assert.InRange(allocating, 0, risen);
        Assert.Equal(corrector.Phases.Total, corrector.Phases[Outcome.Corrected]);
    }

    private static Corrector Fresh(MultipathMap map) =>
        new(
            Sky,
            map,
            new()
            {
                Assumed = new(Site),
                Date = new(Today, true),
                CorrectType20 = true,
            });

    private static bool Check(byte[] input, Random random, bool rtcm2)
    {
        byte[] output = Fresh(Flat).Run(input);
        AssertSameBytes(input, Fresh(Zero).Run(input));
        AssertSameBytes(output, Fresh(Flat).Run(input, () => random.Next(1, 40)));
        AssertOnlyPhaseChanged(input, output, rtcm2);
        return !input.SequenceEqual(output);
    }

    private static void AssertOnlyPhaseChanged(byte[] input, byte[] output, bool rtcm2) =>
        Assert.True(rtcm2 ? OnlyPhase.InRtcm2(input, output) : OnlyPhase.InRtcm3(input, output));

    private static byte[] RandomBytes(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)random.Next(256))];

    // Twelve frames, every third without phase, at a random bit offset and with filler anywhere.
    private static byte[] RandomRtcm2(Random random)
    {
        IEnumerable<byte[]> frames = Enumerable.Range(0, 12)
            .Select(i =>
                NaiveRtcm2.Header(
                    i % 3 == 2 ? 19 : 18,
                    1230 + i,
                    [
                        (byte)(i % 3 == 1 ? 0x80 : 0),
                        0,
                        0,
                        .. Enumerable.Range(1, random.Next(1, 9)).SelectMany(prn => RandomBytes(random, 5).Prepend((byte)prn)),
                    ]));
        return
        [
            .. NaiveRtcm2.Encode(frames, random.Next(6)).SelectMany(value => random.Next(30) == 0 ? new byte[] { value, 13, 10 } : [value]),
        ];
    }

    private static byte[] Damage(byte[] clean, Random random)
    {
        List<byte> stream = [.. clean];
        for (int wounds = random.Next(1, 5); wounds > 0; wounds--)
        {
            int at = random.Next(stream.Count), length = Math.Min(random.Next(1, 40), stream.Count - at - 1);
            switch (random.Next(4))
            {
                case 0:
                    stream.RemoveRange(at, length);
                    break;
                case 1:
                    stream.InsertRange(at, RandomBytes(random, length));
                    break;
                default:
                    stream[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return [.. stream[..^random.Next(Math.Min(100, stream.Count))]];
    }
}
