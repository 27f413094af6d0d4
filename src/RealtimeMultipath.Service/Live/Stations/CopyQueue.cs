using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Service.Live.Stations;

internal enum CopyKind : byte
{
    Observation,

    /// <summary>A message about the station. It has no time.</summary>
    Description,

    /// <summary>A stretch of the stream as it came.</summary>
    Bytes,

    /// <summary>The same from before the stream's date is known. Its time is the host's.</summary>
    UndatedBytes,
}

/// <summary>The memory that the queues of one consumer share.</summary>
internal sealed class CopyBudget(long maxBytes = 64 << 20)
{
    private long _usedBytes;
    private long _refusals;

    public long Refusals => Volatile.Read(ref _refusals);

    public bool TryTake(int bytes)
    {
        if (Interlocked.Add(ref _usedBytes, bytes) <= maxBytes)
        {
            return true;
        }

        Return(bytes);
        Interlocked.Increment(ref _refusals);
        return false;
    }

    public void Return(int bytes) => Interlocked.Add(ref _usedBytes, -bytes);
}

/// <summary>Carries copies from a station's thread to one slower consumer. It never waits: what does not fit is dropped.</summary>
internal sealed class CopyQueue(CopyBudget budget)
{
    private const int HeadBytes = 14;
    private const int MaxIdleBytes = 1 << 16;

    private readonly Lock _swapping = new();
    private ArrayBufferWriter<byte> _filling = new();
    private ArrayBufferWriter<byte> _reading = new();
    private int _place;
    private bool _closed;

    public bool HasNext => _place < _reading.WrittenCount;

    public GpsTime NextTime => new(BinaryPrimitives.ReadInt64LittleEndian(_reading.WrittenSpan[(_place + 6)..]));

    public void Add(CopyKind kind, RtcmFormat format, GpsTime time, ReadOnlySpan<byte> data)
    {
        lock (_swapping)
        {
            if (!_closed && budget.TryTake(HeadBytes + data.Length))
            {
                Span<byte> entry = _filling.GetSpan(HeadBytes + data.Length);
                entry[0] = (byte)kind;
                entry[1] = (byte)format;
                BinaryPrimitives.WriteInt32LittleEndian(entry[2..], data.Length);
                BinaryPrimitives.WriteInt64LittleEndian(entry[6..], time.Ticks);
                data.CopyTo(entry[HeadBytes..]);
                _filling.Advance(HeadBytes + data.Length);
            }
        }
    }

    /// <summary>Makes all that has been added readable, and drops what was not read.</summary>
    /// <param name="close">Nothing more is taken in.</param>
    public void Collect(bool close = false)
    {
        ArrayBufferWriter<byte> emptied = _reading.Capacity > MaxIdleBytes ? new() : _reading;
        emptied.ResetWrittenCount();
        lock (_swapping)
        {
            _reading = _filling;
            _filling = emptied;
            _place = 0;
            _closed = _closed | close;
        }

        budget.Return(_reading.WrittenCount);
    }

    /// <returns>The data, valid until the next <see cref="Collect"/>.</returns>
    public Span<byte> Next(out CopyKind kind, out RtcmFormat format, out GpsTime time)
    {
        Span<byte> entry = MemoryMarshal.AsMemory(_reading.WrittenMemory).Span[_place..];
        kind = (CopyKind)entry[0];
        format = (RtcmFormat)entry[1];
        time = NextTime;
        int length = BinaryPrimitives.ReadInt32LittleEndian(entry[2..]);
        _place += HeadBytes + length;
        return entry.Slice(HeadBytes, length);
    }
}
