using System.Buffers;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>Puts whole frames between those of a block. Once its buffer has grown, it allocates nothing.</summary>
internal sealed class Splicer
{
    private readonly ArrayBufferWriter<byte> _spliced = new();

    /// <param name="places">Offsets in <paramref name="data"/> at which a frame ends, in order.</param>
    /// <returns>Valid until the next call.</returns>
    public ReadOnlySpan<byte> Insert(ReadOnlySpan<byte> data, ReadOnlySpan<int> places, ReadOnlySpan<byte> frames, ref EpochMarks marks)
    {
        _spliced.ResetWrittenCount();
        int copied = 0;
        int boundary = marks.Boundary;
        foreach (int place in places)
        {
            _spliced.Write(data[copied..place]);
            _spliced.Write(frames);
            copied = place;
            if (place <= marks.Boundary)
            {
                boundary += frames.Length;
            }
        }

        _spliced.Write(data[copied..]);
        marks = marks with { Boundary = boundary };
        return _spliced.WrittenSpan;
    }
}
