namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>Strips HTTP chunk framing. Data is passed on as it comes, without waiting for the end of its chunk.</summary>
internal sealed class ChunkDecoder
{
    private const int MaxChunkBytes = 1 << 24;
    private const int MaxFramingBytes = 1024;

    private int _size = -1;
    private int _remaining;
    private int _framingBytes;
    private bool _inExtension;

    /// <summary>The chunk of size zero has come.</summary>
    public bool Ended { get; private set; }

    /// <summary>Takes framing and then data from the front of <paramref name="input"/>.</summary>
    /// <returns>The data, which may be empty.</returns>
    public ReadOnlyMemory<byte> Next(ref ReadOnlyMemory<byte> input)
    {
        for (; _remaining == 0 && !Ended && !input.IsEmpty; input = input[1..])
        {
            ReadFraming((char)input.Span[0]);
        }

        ReadOnlyMemory<byte> data = input[..Math.Min(_remaining, input.Length)];
        _remaining -= data.Length;
        input = Ended ? default : input[data.Length..];
        return data;
    }

    private void ReadFraming(char c)
    {
        if (++_framingBytes > MaxFramingBytes)
        {
            throw new NtripException("the stream's chunk framing is broken: a size line does not end");
        }

        if (c == '\n' && _size >= 0)
        {
            _remaining = _size;
            Ended = _size == 0;
            _size = -1;
            _framingBytes = 0;
            _inExtension = false;
        }
        else if (_inExtension || (_size >= 0 && c is ';' or ' ' or '\t' or '\r'))
        {
            _inExtension = true;
        }
        else if (char.IsAsciiHexDigit(c) && _size < MaxChunkBytes / 16)
        {
            _size = (Math.Max(_size, 0) * 16) + (c <= '9' ? c - '0' : (c | 0x20) - 'a' + 10);
        }
        else if (c is not ('\r' or '\n'))
        {
            throw new NtripException("the stream's chunk framing is broken: a chunk has no valid size");
        }
    }
}
