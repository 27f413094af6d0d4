using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Tests.Rtcm;

public class BitsAndCrcTests
{
    [Fact]
    public void The_CRC_has_the_published_check_value() => Assert.Equal(0xCDE703u, Crc24Q.Compute("123456789"u8));

    [Fact]
    public void The_empty_frame_is_the_known_one() => Assert.Equal(Convert.FromHexString("D3000047EA4B"), Rtcm3Frame.Wrap([]));

    [Fact]
    public void Vectorised_and_portable_CRC_equal_the_definition_at_every_length()
    {
        byte[] data = new byte[1040];
        new Random(1).NextBytes(data);
        for (int length = 0; length <= 1029; length++)
        {
            ReadOnlySpan<byte> piece = data.AsSpan(length % 11, length);
            Assert.Equal(NaiveRtcm3.Crc(piece), Crc24Q.Compute(piece));
            Assert.Equal(NaiveRtcm3.Crc(piece), Crc24Q.ComputePortable(piece));
        }
    }

    [Fact]
    public void Fields_of_every_width_and_offset_equal_bitwise_access()
    {
        Random random = new(2);
        byte[] data = new byte[12];
        for (int width = 1; width <= 57; width++)
        {
            for (int offset = 0; offset + width <= 96; offset++)
            {
                random.NextBytes(data);
                Assert.Equal(NaiveRtcm3.Read(data, offset, width), Bits.Read(data, offset, width));
                Assert.Equal(NaiveRtcm3.Read(data, offset, width, signed: true), Bits.ReadSigned(data, offset, width));
                Assert.Equal((ulong)NaiveRtcm3.Read(data, offset, width) << (64 - width), Bits.Mask(data, offset, width));

                byte[] expected = [.. data];
                long value = random.NextInt64(long.MinValue, long.MaxValue);
                NaiveRtcm3.Write(expected, offset, width, value);
                Bits.Write(data, offset, width, value);
                Assert.Equal(expected, data);
            }
        }
    }
}
