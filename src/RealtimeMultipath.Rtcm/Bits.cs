using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Rtcm;

/// <summary>Fields of 1 to 57 bits, most significant first, each reached with one 64-bit access.</summary>
public static class Bits
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Read(ReadOnlySpan<byte> data, int offset, int width) => (long)(Window(data, offset) >> (64 - width));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long ReadSigned(ReadOnlySpan<byte> data, int offset, int width) => (long)Window(data, offset) >> (64 - width);

    public static bool IsSet(ReadOnlySpan<byte> data, int offset) => (data[offset >> 3] & (0x80 >> (offset & 7))) != 0;

    /// <summary>Up to 64 bits, with the first of them in the top bit.</summary>
    internal static ulong Mask(ReadOnlySpan<byte> data, int offset, int width) => width switch
    {
        0 => 0,
        <= 32 => (ulong)Read(data, offset, width) << (64 - width),
        _ => ((ulong)Read(data, offset, 32) << 32) | ((ulong)Read(data, offset + 32, width - 32) << (64 - width)),
    };

    /// <summary>Stores the low <paramref name="width"/> bits of <paramref name="value"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(Span<byte> data, int offset, int width, long value)
    {
        Span<byte> target = data[(offset >> 3)..];
        ulong mask = (ulong.MaxValue << (64 - width)) >> (offset & 7);
        ulong bits = ((ulong)value << (64 - width)) >> (offset & 7);
        if (target.Length >= sizeof(ulong))
        {
            BinaryPrimitives.WriteUInt64BigEndian(target, (BinaryPrimitives.ReadUInt64BigEndian(target) & ~mask) | bits);
        }
        else
        {
            WriteTail(target, (ReadTail(target) & ~mask) | bits);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Window(ReadOnlySpan<byte> data, int offset)
    {
        ReadOnlySpan<byte> source = data[(offset >> 3)..];
        return (source.Length >= sizeof(ulong) ? BinaryPrimitives.ReadUInt64BigEndian(source) : ReadTail(source)) << (offset & 7);
    }

    private static ulong ReadTail(ReadOnlySpan<byte> tail)
    {
        ulong word = 0;
        for (int i = 0; i < tail.Length; i++)
        {
            word |= (ulong)tail[i] << (56 - (8 * i));
        }

        return word;
    }

    private static void WriteTail(Span<byte> tail, ulong word)
    {
        for (int i = 0; i < tail.Length; i++)
        {
            tail[i] = (byte)(word >> (56 - (8 * i)));
        }
    }
}
