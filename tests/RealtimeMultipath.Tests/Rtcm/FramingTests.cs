using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Tests.Rtcm;

public class FramingTests
{
    private static readonly byte[] Frame = Rtcm3Frame.Wrap([0xFF, 0xF0, 1, 2, 3]);
    private static readonly byte[] Type16 = NaiveRtcm2.Header(16, 600, "a text message."u8.ToArray());

    private readonly Collector _found = new();
    private readonly RtcmRewriter _framer;

    public FramingTests() => _framer = new(_found);

    [Fact]
    public void A_frame_leaves_with_its_last_byte_and_foreign_bytes_at_once()
    {
        Assert.Equal(0, _framer.Push(Frame.AsSpan(..^1)).Edited.Length);
        Assert.Equal(Frame, _framer.Push(Frame.AsSpan(^1..)).Edited);
        Assert.Equal("$GPTXT,off*4f"u8, _framer.Push("$GPTXT,off*4f"u8).Edited);
    }

    [Fact]
    public void A_chance_preamble_in_foreign_data_does_not_hold_back_the_next_frame()
    {
        byte[] input = [0xB5, 0x62, 0xD3, 0x03, 0xFF, 7, .. Frame];

        Assert.Equal(input, _framer.Push(input).Edited);
        Assert.Single(_found.Messages);
    }

    [Fact]
    public void Frames_inside_a_cut_one_are_found()
    {
        _framer.Push([.. Frame, 0xD3, 0, 20, 1, 2, .. Frame, .. Frame, .. Frame]);

        Assert.Equal((4, 1), (_framer.Frames, _framer.DamagedFrames));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void An_RTCM_2_frame_at_any_bit_offset_leaves_with_its_last_byte(int offset)
    {
        byte[] input = [.. NaiveRtcm2.Encode([Type16, Type16], offset).SelectMany(value => new[] { (byte)'\n', value })];

        Assert.Equal(input, _framer.Push(input).Edited);
        Assert.Equal([Type16, Type16], _found.Messages.Select(message => message.Data));
        Assert.Equal(RtcmFormat.Rtcm2, _framer.Format);
    }

    [Fact]
    public void A_stray_byte_does_not_stall_RTCM_2_and_a_change_of_format_is_followed()
    {
        byte[] rtcm2 = NaiveRtcm2.Encode([Type16]);
        byte[] input = [.. rtcm2, 0xD3, .. rtcm2];

        Assert.Equal(input, _framer.Push(input).Edited);
        _framer.Push(Frame);
        Assert.Equal(RtcmFormat.Rtcm3, _framer.Format);
        _framer.Push(NaiveRtcm2.Encode(Enumerable.Repeat(Type16, 70)));
        Assert.Equal(RtcmFormat.Rtcm2, _framer.Format);
    }

    [Theory]
    [MemberData(nameof(Outside.Captures), MemberType = typeof(Outside))]
    public void Every_frame_that_a_bitwise_search_finds_is_found(string capture)
    {
        byte[] input = Outside.Bytes(capture);
        _framer.Push(input);
        _framer.Flush();

        if (capture.StartsWith("rtcm2", StringComparison.Ordinal))
        {
            // The first frame may be missed by either: by us if it is too short to be believed, by them if text precedes it.
            byte[][] expected = [.. NaiveRtcm2.Frames(input).Select(frame => frame.Data)];
            Assert.InRange(_found.Messages.Count - expected.Length, -1, 1);
            Assert.Equal(expected[1..], _found.Messages[^(expected.Length - 1)..].Select(message => message.Data));
        }
        else
        {
            Assert.Equal(NaiveRtcm3.Frames(input).Select(frame => frame.Type), _found.Messages.Select(message => message.Type));
        }
    }
}
