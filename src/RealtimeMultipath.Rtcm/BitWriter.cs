using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Rtcm;

/// <summary>Appends fields, most significant bit first. It never reads its target, so it is faster than <see cref="Bits"/>.</summary>
internal ref struct BitWriter(Span<byte> target)
{
    private readonly Span<byte> _target = target;
    private ulong _pending;
    private int _pendingBits;
    private int _writtenBytes;

    /// <summary>Appends the low <paramref name="width"/> bits of <paramref name="value"/>, 32 at most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(int width, long value)
    {
        _pending = (_pending << width) | ((ulong)value & ((1UL << width) - 1));
        _pendingBits += width;
        if (_pendingBits >= 32)
        {
            _pendingBits -= 32;
            BinaryPrimitives.WriteUInt32BigEndian(_target[_writtenBytes..], (uint)(_pending >> _pendingBits));
            _writtenBytes += sizeof(uint);
        }
    }

    /// <summary>Appends the top <paramref name="width"/> bits of <paramref name="mask"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendMask(int width, ulong mask)
    {
        int upper = Math.Min(width, 32);
        Append(upper, (long)(mask >> (64 - upper)));
        Append(width - upper, (long)(mask >> (64 - width)));
    }

    /// <summary>Fills the last byte with the low bits of <paramref name="padding"/>, and writes out what is pending.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Finish(int padding)
    {
        Append(-_pendingBits & 7, padding);
        while (_pendingBits > 0)
        {
            _pendingBits -= 8;
            _target[_writtenBytes++] = (byte)(_pending >> _pendingBits);
        }
    }
}
