namespace RealtimeMultipath.Rtcm.Framing;

internal enum ScanKind
{
    NeedMore,
    Frame,
    Foreign,

    /// <summary>One foreign byte, which begins a frame that fails its check.</summary>
    Damaged,
}

internal readonly record struct Scan(ScanKind Kind, int Length);

/// <summary>The envelope of RTCM 3: <c>0xD3 | 6 reserved bits, 10 bits of length | payload | CRC-24Q</c>.</summary>
public static class Rtcm3Frame
{
    public const int HeaderBytes = 3;
    public const int CrcBytes = 3;
    internal const int MaxPayloadBytes = 1023;
    private const byte Preamble = 0xD3;

    public static byte[] Wrap(ReadOnlySpan<byte> payload)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(payload.Length, MaxPayloadBytes);
        byte[] frame = new byte[HeaderBytes + payload.Length + CrcBytes];
        Wrap(payload, frame);
        return frame;
    }

    internal static void Wrap(ReadOnlySpan<byte> payload, Span<byte> frame)
    {
        payload.CopyTo(frame[HeaderBytes..]);
        Enclose(frame);
    }

    /// <summary>Writes the header and the checksum around a payload that is already in its place.</summary>
    internal static void Enclose(Span<byte> frame)
    {
        int length = frame.Length - HeaderBytes - CrcBytes;
        frame[0] = Preamble;
        frame[1] = (byte)(length >> 8);
        frame[2] = (byte)length;
        Seal(frame);
    }

    internal static void Seal(Span<byte> frame)
    {
        uint crc = Crc24Q.Compute(frame[..^CrcBytes]);
        frame[^3] = (byte)(crc >> 16);
        frame[^2] = (byte)(crc >> 8);
        frame[^1] = (byte)crc;
    }

    /// <summary>Says what <paramref name="data"/> starts with. The answer never depends on how much more has arrived.</summary>
    /// <param name="afterFrame">A frame ended just here, so a preamble is very likely real.</param>
    /// <param name="amidRtcm2">Take a preamble only with zero reserved bits, which no RTCM 2 byte can imitate.</param>
    /// <param name="final">No more data will come.</param>
    internal static Scan Next(ReadOnlySpan<byte> data, bool afterFrame, bool amidRtcm2, bool final)
    {
        if (data[0] != Preamble)
        {
            return new Scan(ScanKind.Foreign, data.IndexOf(Preamble) is > 0 and int next ? next : data.Length);
        }

        Scan foreign = new(ScanKind.Foreign, 1);
        if (amidRtcm2 && data is [_, > 3, ..])
        {
            return foreign;
        }

        // A chance preamble in foreign data could hold back real frames for a kilobyte. So one that does not follow a
        // frame loses to any whole frame inside its span.
        int length = DeclaredLength(data);
        if (length > data.Length)
        {
            return final || (!afterFrame && HoldsFrame(data[1..])) ? foreign : new Scan(ScanKind.NeedMore, 0);
        }

        if (Crc24Q.Compute(data[..length]) != 0)
        {
            return afterFrame ? new Scan(ScanKind.Damaged, 1) : foreign;
        }

        return !afterFrame && HoldsFrame(data[1..(length - 1)]) ? foreign : new Scan(ScanKind.Frame, length);
    }

    private static int DeclaredLength(ReadOnlySpan<byte> data) =>
        HeaderBytes + CrcBytes + (data.Length < HeaderBytes ? 0 : ((data[1] & 3) << 8) | data[2]);

    private static bool HoldsFrame(ReadOnlySpan<byte> data)
    {
        for (int at; (at = data.IndexOf(Preamble)) >= 0; data = data[1..])
        {
            data = data[at..];
            int length = DeclaredLength(data);
            if (length <= data.Length && Crc24Q.Compute(data[..length]) == 0)
            {
                return true;
            }
        }

        return false;
    }
}
