using System.Buffers;

namespace RealtimeMultipath.Rtcm.Framing;

/// <summary>Puts messages back into frames. For RTCM 2, one writer is one parity chain.</summary>
public sealed class FrameWriter
{
    private uint _seed;

    public void Write(in Message message, IBufferWriter<byte> output)
    {
        if (message.Format == RtcmFormat.Rtcm3)
        {
            int length = message.Data.Length + Rtcm3Frame.HeaderBytes + Rtcm3Frame.CrcBytes;
            Rtcm3Frame.Wrap(message.Data, output.GetSpan(length)[..length]);
            output.Advance(length);
            return;
        }

        for (int bit = 0; bit < message.Data.Length * 8; bit += 24)
        {
            uint word = Rtcm2Word.Encode((uint)Bits.Read(message.Data, bit, 24), _seed);
            _seed = word & 3;

            // Six bits a byte, the earliest in bit 0.
            Span<byte> bytes = output.GetSpan(5)[..5];
            bytes.Fill(0x40);
            for (int at = 0; at < Rtcm2Word.Width; at++)
            {
                bytes[at / 6] |= (byte)(((word >> (Rtcm2Word.Width - 1 - at)) & 1) << (at % 6));
            }

            output.Advance(bytes.Length);
        }
    }
}
