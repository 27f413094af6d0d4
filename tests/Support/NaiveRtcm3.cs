namespace RealtimeMultipath.TestSupport;

/// <summary>A phase field, by its place in the whole stream.</summary>
/// <param name="Signal">The MSM signal id, or −1 and −2 for legacy L1 and L2.</param>
internal sealed record NaivePhase(int Type, char System, int Satellite, int Signal, long Milliseconds, long Bit, int Width, long Raw)
{
    public double CountMillimetres => Width == 20 ? 0.5 : 299_792_458.0 / (Width == 22 ? 1L << 29 : 1L << 31);

    public bool IsValid => Raw != -1L << (Width - 1);
}

/// <summary>RTCM 3 read one bit at a time. It shares no code with the product, so that it can check it.</summary>
internal sealed record NaiveRtcm3(byte[] Stream, int Start, int Length)
{
    public int Type => Length >= 8 ? (int)Field(0, 12) : 0;

    public byte[] Bytes => Stream[Start..(Start + Length)];

    public static uint Crc(ReadOnlySpan<byte> data)
    {
        uint crc = 0;
        foreach (byte value in data)
        {
            crc ^= (uint)value << 16;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc & 0x800000) != 0 ? (crc << 1) ^ 0x1864CFB : crc << 1;
            }
        }

        return crc;
    }

    public static List<NaiveRtcm3> Frames(byte[] stream)
    {
        List<NaiveRtcm3> frames = [];
        for (int at = 0; at + 6 <= stream.Length; at++)
        {
            int length = 6 + ((stream[at + 1] & 3) * 256) + stream[at + 2];
            if (stream[at] == 0xD3 && at + length <= stream.Length && Crc(stream.AsSpan(at, length)) == 0)
            {
                frames.Add(new NaiveRtcm3(stream, at, length));
                at += length - 1;
            }
        }

        return frames;
    }

    public static byte[] Without(byte[] stream, Func<NaiveRtcm3, bool> unwanted) =>
        [.. Frames(stream).Where(frame => !unwanted(frame)).SelectMany(frame => frame.Bytes)];

    public static long Read(byte[] data, long bit, int width, bool signed = false)
    {
        long value = 0;
        for (long i = bit; i < bit + width; i++)
        {
            value = (value * 2) + ((data[i / 8] >> (int)(7 - (i % 8))) & 1);
        }

        return signed && value >= 1L << (width - 1) ? value - (1L << width) : value;
    }

    public static void Write(byte[] data, long bit, int width, long value)
    {
        for (long i = bit + width - 1; i >= bit; i--, value >>= 1)
        {
            int mask = 0x80 >> (int)(i % 8);
            data[i / 8] = (byte)((value & 1) != 0 ? data[i / 8] | mask : data[i / 8] & ~mask);
        }
    }

    public long Field(int offset, int width) => Read(Stream, ((Start + 3) * 8L) + offset, width);

    /// <summary>A copy of the frame with one payload field changed, and a good CRC.</summary>
    public NaiveRtcm3 With(int offset, int width, long value)
    {
        byte[] copy = Bytes;
        Write(copy, 24 + offset, width, value);
        Write(copy, (Length - 3) * 8, 24, Crc(copy.AsSpan(0, Length - 3)));
        return new NaiveRtcm3(copy, 0, Length);
    }

    /// <summary>The satellite that an ephemeris message is about.</summary>
    public string? EphemerisOf() => Type switch
    {
        1019 => $"G{Field(12, 6):00}",
        1020 => $"R{Field(12, 6):00}",
        1041 => $"I{Field(12, 6):00}",
        1042 => $"C{Field(12, 6):00}",
        1044 => $"J{Field(12, 4):00}",
        1045 or 1046 => $"E{Field(12, 6):00}",
        _ => null,
    };

    public List<NaivePhase> Phases()
    {
        List<NaivePhase> phases = [];
        int bits = (Length - 6) * 8;
        void Add(char system, int satellite, int signal, int offset, int width) => phases.Add(new NaivePhase(
            Type, system, satellite, signal, system != 'R' ? Field(24, 30) : Field(Type < 1070 ? 24 : 27, 27),
            ((Start + 3) * 8L) + offset, width, Read(Stream, ((Start + 3) * 8L) + offset, width, signed: true)));

        if (Array.IndexOf([1001, 1002, 1003, 1004, 1009, 1010, 1011, 1012], Type) is >= 0 and int row && bits >= 64)
        {
            bool gps = row < 4;
            int size = new[] { 58, 74, 101, 125, 64, 79, 107, 130 }[row],
                second = new[] { 0, 0, 74, 90, 0, 0, 80, 95 }[row],
                first = gps ? 64 : 61;
            int count = (int)Field(gps ? 55 : 52, 5);
            for (int block = first; first + (count * size) <= bits && block < first + (count * size); block += size)
            {
                int id = (int)Field(block, 6);
                (char system, int number) = !gps ? ('R', id) : id >= 40 ? ('S', id - 20) : ('G', id);
                Add(system, number, -1, block + (gps ? 31 : 37), 20);
                if (second > 0)
                {
                    Add(system, number, -2, block + second, 20);
                }
            }
        }
        else if (Type is > 1070 and < 1140 && Type % 10 is >= 2 and <= 7 and int kind && bits >= 169)
        {
            char system = "GRESJCI"[(Type - 1070) / 10];
            int[] satellites = [.. Enumerable.Range(1, 64).Where(id => Field(72 + id, 1) == 1)],
                signals = [.. Enumerable.Range(1, 32).Where(id => Field(136 + id, 1) == 1)];
            int places = satellites.Length * signals.Length;
            int[] cells =
                places > 64 || 169 + places > bits ? [] : [.. Enumerable.Range(0, places).Where(place => Field(169 + place, 1) == 1)];
            int data = 169 + places + (satellites.Length * new[] { 10, 10, 18, 36, 18, 36 }[kind - 2]), width = kind >= 6 ? 24 : 22;
            for (int j = 0; j < cells.Length && data + (cells.Length * new[] { 27, 42, 48, 63, 65, 80 }[kind - 2]) <= bits; j++)
            {
                int offset = data + (cells.Length * new[] { 0, 15, 15, 15, 20, 20 }[kind - 2]) + (j * width);
                Add(
                    system,
                    satellites[cells[j] / signals.Length] + (system == 'S' ? 19 : 0),
                    signals[cells[j] % signals.Length],
                    offset,
                    width);
            }
        }

        return phases;
    }
}
