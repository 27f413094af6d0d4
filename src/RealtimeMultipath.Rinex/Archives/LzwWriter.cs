using System.Buffers;

namespace RealtimeMultipath.Rinex.Archives;

/// <summary>
/// Writes the .Z format of Unix compress. Each code stands for a string that has occurred before, and defines a new code: that string
/// with the byte that follows it. Codes start 9 bits wide, and grow with their number to 16 bits.
/// </summary>
/// <remarks>Call <see cref="Finish"/> after the last byte. The output stays open.</remarks>
internal sealed class LzwWriter : WriteOnlyStream
{
    private const int NarrowestBits = 9;
    private const int WidestBits = 16;
    private const int MayClearFlag = 0x80;
    private const int ClearCode = 256;
    private const int FirstStringCode = 257;
    private const int CodeLimit = 1 << WidestBits;
    private const int NoCode = -1;

    // Readers fetch eight codes at a time, and drop the rest of the eight when the width changes.
    private const int CodesPerGroup = 8;

    // Twice as many slots as codes keep the searches short.
    private const int SlotBits = WidestBits + 1;
    private const int Slots = 1 << SlotBits;
    private const int EmptySlot = -1;

    private const int BytesBetweenChecks = 10_000;

    private readonly Stream _output;
    private readonly byte[] _pending = new byte[1 << 14];

    // A hash table, from a string's code and the byte that follows it to the code of both together.
    private readonly int[] _keys = ArrayPool<int>.Shared.Rent(Slots);
    private readonly ushort[] _codes = ArrayPool<ushort>.Shared.Rent(Slots);

    private bool _isDisposed;
    private int _pendingCount;
    private uint _bits;
    private int _bitCount;
    private int _widthBits = NarrowestBits;
    private int _codesInGroup;
    private int _nextCode = FirstStringCode;
    private int _matched = NoCode;
    private long _bytesIn;
    private long _bitsOut;
    private long _nextCheck;
    private double _bestRatio;

    public LzwWriter(Stream output)
    {
        _output = output;
        Array.Fill(_keys, EmptySlot);
        output.Write([0x1F, 0x9D, MayClearFlag | WidestBits]);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        foreach (byte next in buffer)
        {
            _bytesIn++;
            _matched = _matched == NoCode ? next : Extend(_matched, next);
        }
    }

    public void Finish()
    {
        if (_matched != NoCode)
        {
            WriteCode(_matched);
        }

        _output.Write(_pending, 0, _pendingCount);
        if (_bitCount > 0)
        {
            _output.WriteByte((byte)_bits);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !_isDisposed)
        {
            _isDisposed = true;
            ArrayPool<int>.Shared.Return(_keys);
            ArrayPool<ushort>.Shared.Return(_codes);
        }

        base.Dispose(disposing);
    }

    /// <returns>The code of the longer string if there is one. Otherwise the match is written, and a new one starts at the byte.</returns>
    private int Extend(int matched, byte next)
    {
        const uint GoldenRatio = 0x9E3779B1;
        int key = (matched << 8) | next;
        int slot = (int)(((uint)key * GoldenRatio) >> (32 - SlotBits));
        while (_keys[slot] != EmptySlot)
        {
            if (_keys[slot] == key)
            {
                return _codes[slot];
            }

            slot = (slot + 1) & (Slots - 1);
        }

        WriteCode(matched);
        if (_nextCode < CodeLimit)
        {
            Define(slot, key);
        }
        else if (_bytesIn >= _nextCheck)
        {
            ClearIfStale();
        }

        return next;
    }

    private void Define(int slot, int key)
    {
        if (_nextCode == 1 << _widthBits)
        {
            ChangeWidth(_widthBits + 1);
        }

        _keys[slot] = key;
        _codes[slot] = (ushort)_nextCode;
        _nextCode++;
    }

    // A full table learns nothing more. It is kept while the compression still improves.
    private void ClearIfStale()
    {
        _nextCheck = _bytesIn + BytesBetweenChecks;
        double ratio = (double)_bytesIn / _bitsOut;
        if (ratio >= _bestRatio)
        {
            _bestRatio = ratio;
            return;
        }

        WriteCode(ClearCode);
        ChangeWidth(NarrowestBits);
        Array.Fill(_keys, EmptySlot);
        _nextCode = FirstStringCode;
        _bestRatio = 0;
    }

    private void ChangeWidth(int widthBits)
    {
        while (_codesInGroup != 0)
        {
            WriteCode(0);
        }

        _widthBits = widthBits;
    }

    // The lowest bit comes first.
    private void WriteCode(int code)
    {
        _bits |= (uint)code << _bitCount;
        _bitCount += _widthBits;
        _bitsOut += _widthBits;
        _codesInGroup = (_codesInGroup + 1) % CodesPerGroup;
        while (_bitCount >= 8)
        {
            _pending[_pendingCount++] = (byte)_bits;
            _bits >>= 8;
            _bitCount -= 8;
        }

        if (_pendingCount > _pending.Length - sizeof(uint))
        {
            _output.Write(_pending, 0, _pendingCount);
            _pendingCount = 0;
        }
    }
}
