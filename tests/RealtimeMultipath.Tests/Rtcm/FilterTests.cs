using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Tests.Rtcm;

public class FilterTests
{
    [Theory]
    [InlineData(Outside.Septentrio, 1077, 1097)]
    [InlineData(Outside.Trimble, 1074, 1084)]
    [InlineData(Outside.Legacy, 1004, 1004)]
    [InlineData(Outside.Legacy, 1012, 1012)]
    public void Kept_frames_stay_in_order_and_only_the_last_of_an_epoch_says_so(string capture, int first, int last)
    {
        bool Keep(int type) => type == first || type == last || type is 1005 or 1006 or 1019;
        List<NaiveRtcm3> frames = NaiveRtcm3.Frames(Outside.Bytes(capture));

        // From the end: a kept observation is the last if the source closes the epoch before another is kept.
        List<byte[]> expected = [];
        bool closed = true;
        foreach (NaiveRtcm3 frame in Enumerable.Reverse(frames))
        {
            int? flag = frame.Type is >= 1009 and <= 1012 ? 51 : frame.Type is (>= 1001 and <= 1004) or (>= 1071 and <= 1137) ? 54 : null;
            closed |= flag is not null && frame.Field(flag.Value, 1) == 0;
            if (Keep(frame.Type))
            {
                expected.Insert(0, (flag is not null && closed ? frame.With(flag.Value, 1, 0) : frame).Bytes);
                closed &= flag is null;
            }
        }

        AssertSameBytes(expected.Joined(), Filter(Outside.Bytes(capture), Keep));
    }

    [Fact]
    public void RTCM_2_gets_a_parity_chain_of_its_own()
    {
        byte[] input = Outside.Bytes(Outside.Rtcm2);
        byte[] output = Filter(input, type => type is 3 or 18);
        List<NaiveRtcm2> got = NaiveRtcm2.Frames(output), kept = NaiveRtcm2.Frames(input).FindAll(frame => frame.Type is 3 or 18);
        static byte[] WithoutFlags(NaiveRtcm2 frame)
        {
            byte[] data = [.. frame.Data];
            frame.Blocks.Where(_ => frame.Type == 18).ToList().ForEach(block => NaiveRtcm3.Write(data, block, 1, 0));
            return data;
        }

        static int Ends(IEnumerable<NaiveRtcm2> frames) =>
            frames.Count(frame => frame.Type is 18 or 19 && frame.Blocks.All(block => NaiveRtcm3.Read(frame.Data, block, 1) == 0));

        Assert.Equal(kept.Select(WithoutFlags), got.Select(WithoutFlags));
        Assert.Equal(NaiveRtcm2.Encode(got.Select(frame => frame.Data)), output);
        Assert.InRange(Ends(got) - Ends(NaiveRtcm2.Frames(input)), -1, 1);
        Assert.True(Ends(got) > Ends(kept) + 100);
    }

    [Fact]
    public void An_epoch_whose_last_message_is_lost_ends_with_the_next_one()
    {
        byte[][] epochs = Simulate(Today, 3);
        byte[] input = [.. NaiveRtcm3.Without(epochs[1], frame => frame.Field(54, 1) == 0), .. epochs[2]];

        Assert.Equal([0, 0], NaiveRtcm3.Frames(Filter(input, type => type == 1076)).Select(frame => frame.Field(54, 1)));
    }

    [Fact]
    public void Nothing_waits_if_every_observation_is_kept()
    {
        byte[] gps = NaiveRtcm3.Frames(Simulate(Today, 2)[1])[0].Bytes;

        Assert.Equal(gps, Filter(gps, type => type != 1019, flush: false));
        Assert.Empty(Filter(gps, type => type != 1096, flush: false));
    }

    private static byte[] Filter(byte[] input, Func<int, bool> keep, bool flush = true)
    {
        Feeder feeder = new(new(new MessageSet(keep)));
        RtcmRewriter framer = new(feeder);
        framer.Push(input);
        if (flush)
        {
            feeder.Filter.EndEpoch();
        }

        return feeder.Filter.Ready.ToArray();
    }

    private sealed record Feeder(MessageFilter Filter) : IMessageHandler
    {
        private readonly EpochTracker _epochs = new();

        public bool Handle(in Message message)
        {
            Filter.Add(message, _epochs.Step(message));
            return false;
        }
    }
}
