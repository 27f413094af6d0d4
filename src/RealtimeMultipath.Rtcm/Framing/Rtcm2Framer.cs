namespace RealtimeMultipath.Rtcm.Framing;

/// <summary>
/// Finds RTCM 2 frames at any bit offset, and writes edits back so that the output is one continuous parity chain.
/// </summary>
/// <remarks>
/// An edit can change the two bits that seed the next word, and so every word after it. Parity is linear, so this class
/// keeps only how the output's last two bits differ from the input's, and XORs each word with the encoded difference.
/// Whatever chained in the input therefore chains in the output, whatever was broken stays broken, and without edits
/// the output is the input.
/// </remarks>
internal sealed class Rtcm2Framer
{
    public const int HeaderBytes = 6;
    private const int MaxWords = 33;
    private const int MaxSextets = (MaxWords * 5) + 2;
    private const uint Preamble = 0x66;
    private const int ZCountsPerHour = 6000;

    // Filler may lie inside a frame, but a chance preamble must not hold back foreign data for ever.
    private const int MaxSpanBytes = 512;

    // The data bytes from the candidate's start on: their six bits in order of sending, and their places in the stream.
    private readonly byte[] _sextets = new byte[MaxSextets];
    private readonly long[] _places = new long[MaxSextets];
    private readonly byte[] _decoded = new byte[MaxWords * 3];
    private readonly byte[] _edited = new byte[MaxWords * 3];
    private int _count;
    private int _startBit;
    private int _wordsChecked;

    // Output XOR input for the two bits before the candidate.
    private uint _seedDifference;

    // A frame may end inside a byte. That byte leaves with it, so the bits that it shares with the next frame are gone.
    private bool _firstByteSent;
    private bool _sharedBitsInverted;

    public long DamagedFrames { get; private set; }

    /// <summary>Set once the stream is known to be RTCM 2. Until then a frame needs two data words to be believed.</summary>
    public bool Locked { get; set; }

    /// <summary>The place of the first byte that an edit may still change.</summary>
    public long HeldFrom => _count > (_firstByteSent ? 1 : 0) ? _places[_firstByteSent ? 1 : 0] : long.MaxValue;

    /// <summary>The data bits of the frame just found, header included, to be read or edited before <see cref="Commit"/>.</summary>
    public Span<byte> Frame => _edited.AsSpan(0, _wordsChecked * 3);

    /// <summary>The place just behind the frame found.</summary>
    public long FrameEnd => _places[(_startBit + (_wordsChecked * Rtcm2Word.Width) - 1) / 6] + 1;

    private int AvailableBits => (_count * 6) - _startBit;

    private int DeclaredWords => 2 + (_decoded[5] >> 3);

    public void Append(byte value, long place)
    {
        if ((value & 0xC0) == 0x40)
        {
            // The earliest bit travels in bit 0.
            _sextets[_count] = (byte)(
                ((value & 1) << 5)
                | ((value & 2) << 3)
                | ((value & 4) << 1)
                | ((value & 8) >> 1)
                | ((value & 16) >> 3)
                | ((value & 32) >> 5));
            _places[_count++] = place;
        }
    }

    /// <summary>
    /// Looks for a whole frame in what was appended. Candidates that start before <paramref name="giveUpBefore"/> do not wait.
    /// </summary>
    public bool TryFind(long giveUpBefore)
    {
        while (AvailableBits > 0)
        {
            ScanKind verdict = CheckCandidate();
            if (verdict == ScanKind.Frame)
            {
                _decoded.AsSpan(0, _wordsChecked * 3).CopyTo(_edited);
                return true;
            }

            if (verdict == ScanKind.NeedMore && HeldFrom >= giveUpBefore)
            {
                return false;
            }

            DamagedFrames += Locked && _wordsChecked >= 2 ? 1 : 0;
            _seedDifference = ((_seedDifference << 1) | (_firstByteSent && _sharedBitsInverted ? 1u : 0u)) & 3;
            Advance(1);
        }

        return false;
    }

    /// <summary>The bound for <see cref="TryFind"/> while data keeps coming.</summary>
    public static long SearchBoundAt(long place) => place - MaxSpanBytes;

    /// <summary>Writes the frame found, with its edits, into the output and moves on.</summary>
    /// <param name="outputPlace">The place in the stream of the first byte of <paramref name="output"/>.</param>
    public void Commit(Span<byte> output, long outputPlace)
    {
        int firstUnsentBit = _firstByteSent ? 6 : 0;
        int bit = _startBit;
        for (int word = 0; word < _wordsChecked; word++, bit += Rtcm2Word.Width)
        {
            uint change = (uint)(Bits.Read(_decoded, word * 24, 24) ^ Bits.Read(_edited, word * 24, 24));
            uint difference = Rtcm2Word.Encode(change, _seedDifference);
            _seedDifference = difference & 3;
            for (int at = bit + Rtcm2Word.Width - 1; difference != 0 && at >= firstUnsentBit; at--, difference >>= 1)
            {
                output[(int)(_places[at / 6] - outputPlace)] ^= (byte)((difference & 1) << (at % 6));
            }
        }

        // If a frame starts in the shared bits, they are preamble, which changes only by inversion.
        bool shared = bit % 6 != 0;
        _sharedBitsInverted = shared && (_seedDifference & 1) != 0;
        if (_sharedBitsInverted)
        {
            output[(int)(_places[bit / 6] - outputPlace)] ^= (byte)((0x3F << (bit % 6)) & 0x3F);
        }

        Advance(bit - _startBit);
        _firstByteSent = shared;
    }

    private ScanKind CheckCandidate()
    {
        int seen = Math.Min(8, AvailableBits);
        uint start = Peek(0, seen);
        bool inverted = start == (Preamble ^ 0xFF) >> (8 - seen);
        if (!inverted && start != Preamble >> (8 - seen))
        {
            return ScanKind.Foreign;
        }

        for (; _wordsChecked < 2 || _wordsChecked < DeclaredWords; _wordsChecked++)
        {
            int bit = _wordsChecked * Rtcm2Word.Width;
            if (AvailableBits < bit + Rtcm2Word.Width)
            {
                return ScanKind.NeedMore;
            }

            // A header is taken with whichever seed fits: after text or a reconnect, the bits before it are not its own.
            uint word = Peek(bit, Rtcm2Word.Width);
            uint seedOfHeader = inverted ? 1u : 0u;
            uint seed = bit == 0 ? seedOfHeader : Peek(bit - 2, 2);
            if (!Rtcm2Word.TryDecode(word, seed, out uint data) && (bit != 0 || !Rtcm2Word.TryDecode(word, seed | 2, out data)))
            {
                return ScanKind.Foreign;
            }

            Bits.Write(_decoded, _wordsChecked * 24, 24, data);
            if (_wordsChecked == 1 && (data >> 11 >= ZCountsPerHour || (!Locked && DeclaredWords < 4)))
            {
                return ScanKind.Foreign;
            }
        }

        return ScanKind.Frame;
    }

    private uint Peek(int offset, int width)
    {
        int end = _startBit + offset + width;
        int sextet = (_startBit + offset) / 6;
        ulong bits = 0;
        for (; sextet * 6 < end; sextet++)
        {
            bits = (bits << 6) | _sextets[sextet];
        }

        return (uint)(bits >> ((sextet * 6) - end)) & ((1u << width) - 1);
    }

    private void Advance(int bits)
    {
        (int dropped, _startBit) = Math.DivRem(_startBit + bits, 6);
        _wordsChecked = 0;
        if (dropped > 0)
        {
            _count -= dropped;
            _firstByteSent = false;
            Array.Copy(_sextets, dropped, _sextets, 0, _count);
            Array.Copy(_places, dropped, _places, 0, _count);
        }
    }
}
