using System.Buffers;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>Puts rewritten frames, which may be shorter, in the place of the original ones in a stream.</summary>
internal sealed class FrameSplicer
{
    private readonly ArrayBufferWriter<byte> _frames = new(8192);
    private readonly ArrayBufferWriter<byte> _output = new(8192);
    private readonly List<(long Start, long End, int NewBytes)> _replacements = new(16);

    // How much of the original stream has been spliced.
    private long _place;

    // By how much all replacements so far have shortened the stream.
    private long _savedBytes;

    /// <summary>How much <see cref="Splice"/> has given so far.</summary>
    public long SplicedBytes { get; private set; }

    /// <returns>The same message, at its place in the spliced stream.</returns>
    public Message Keep(in Message original) => new(original.Format, original.Data, original.End - _savedBytes);

    /// <returns>The replacement, at its place in the spliced stream. It is valid until the next call.</returns>
    public Message Replace(in Message original, ObservationMessage replacement)
    {
        Span<byte> frame = _frames.GetSpan(ObservationMessage.MaxFrameBytes);
        int newBytes = replacement.WriteFrame(frame);
        _frames.Advance(newBytes);
        long start = original.End - Rtcm3Frame.CrcBytes - original.Data.Length - Rtcm3Frame.HeaderBytes;
        _replacements.Add((start, original.End, newBytes));
        _savedBytes += original.End - start - newBytes;
        return new Message(original.Format, frame[Rtcm3Frame.HeaderBytes..(newBytes - Rtcm3Frame.CrcBytes)], original.End - _savedBytes);
    }

    /// <param name="original">The next stretch of the stream. It holds all frames that were replaced since the last call.</param>
    /// <returns>Valid until the next call.</returns>
    public ReadOnlySpan<byte> Splice(ReadOnlySpan<byte> original)
    {
        _output.ResetWrittenCount();
        ReadOnlySpan<byte> frames = _frames.WrittenSpan;
        int copied = 0;
        foreach ((long start, long end, int newBytes) in _replacements)
        {
            _output.Write(original[copied..(int)(start - _place)]);
            _output.Write(frames[..newBytes]);
            frames = frames[newBytes..];
            copied = (int)(end - _place);
        }

        _output.Write(original[copied..]);
        _place += original.Length;
        SplicedBytes += _output.WrittenCount;
        _replacements.Clear();
        _frames.ResetWrittenCount();
        return _output.WrittenSpan;
    }
}
