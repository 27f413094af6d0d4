namespace RealtimeMultipath.Rtcm.Framing;

/// <summary>The same stretch of a stream before and after editing. It never ends inside a frame.</summary>
public readonly ref struct Rewritten(ReadOnlySpan<byte> original, ReadOnlySpan<byte> edited)
{
    public ReadOnlySpan<byte> Original { get; } = original;

    public ReadOnlySpan<byte> Edited { get; } = edited;
}

/// <summary>
/// Passes a byte stream through, hands each intact RTCM 2 or RTCM 3 message to a handler that may edit it in place, and
/// redoes the check bits. Every byte comes out, in order, and how the input is split into reads makes no difference.
/// </summary>
public sealed class RtcmRewriter(IMessageHandler handler)
{
    // A quarter of all RTCM 3 bytes look like RTCM 2, so that is only looked for again after this much without a frame.
    private const int LostRtcm3Bytes = 2048;

    private readonly Rtcm2Framer _rtcm2 = new();
    private byte[] _original = new byte[4096];
    private byte[] _edited = new byte[4096];

    // Offsets into the buffers: released ≤ scanned ≤ filled.
    private int _released;
    private int _scanned;
    private int _filled;
    private long _bufferPlace;
    private long _rtcm3End = long.MinValue / 2;
    private long _damagedRtcm3;

    /// <summary>The format of the latest frame.</summary>
    public RtcmFormat Format { get; private set; }

    public long Frames { get; private set; }

    /// <summary>Frames that began like real ones and failed their check. They are forwarded as they came.</summary>
    public long DamagedFrames => _damagedRtcm3 + _rtcm2.DamagedFrames;

    public long Bytes => _bufferPlace + _filled;

    /// <summary>The input that has not come out yet. After an exception from the handler, this is what is left to forward.</summary>
    public ReadOnlySpan<byte> Unreleased => _original.AsSpan(_released, _filled - _released);

    /// <returns>All that is ready to leave. It is valid until the next call.</returns>
    public Rewritten Push(ReadOnlySpan<byte> input) => Run(input, final: false);

    /// <summary>Releases the unfinished frame at the end of a file or a connection. More input may follow.</summary>
    public Rewritten Flush() => Run([], final: true);

    /// <summary>An RTCM 3 message that was handled since the latest call began, as it came or as it leaves.</summary>
    /// <param name="end">Its <see cref="Message.End"/>.</param>
    public Message MessageAt(long end, int payloadBytes, bool isEdited) => new(
        RtcmFormat.Rtcm3,
        (isEdited ? _edited : _original).AsSpan((int)(end - _bufferPlace) - Rtcm3Frame.CrcBytes - payloadBytes, payloadBytes),
        end);

    private Rewritten Run(ReadOnlySpan<byte> input, bool final)
    {
        Append(input);
        while (_scanned < _filled)
        {
            long place = _bufferPlace + _scanned;
            Scan scan = Rtcm3Frame.Next(_original.AsSpan(_scanned, _filled - _scanned), place == _rtcm3End, _rtcm2.Locked, final);
            if (scan.Kind == ScanKind.NeedMore)
            {
                break;
            }

            if (scan.Kind == ScanKind.Frame)
            {
                HandleRtcm3(_edited.AsSpan(_scanned, scan.Length), place);
            }
            else
            {
                _damagedRtcm3 += scan.Kind == ScanKind.Damaged ? 1 : 0;
                SearchForRtcm2(Math.Max(place, _rtcm3End + LostRtcm3Bytes), place + scan.Length);
            }

            _scanned += scan.Length;
        }

        if (final)
        {
            HandleRtcm2(giveUpBefore: long.MaxValue);
            _rtcm3End = long.MinValue / 2;
        }

        _released = (int)(Math.Min(_bufferPlace + _scanned, _rtcm2.HeldFrom) - _bufferPlace);
        return new Rewritten(_original.AsSpan(0, _released), _edited.AsSpan(0, _released));
    }

    private void HandleRtcm3(Span<byte> frame, long place)
    {
        HandleRtcm2(giveUpBefore: long.MaxValue);
        Format = RtcmFormat.Rtcm3;
        Frames++;
        _rtcm2.Locked = false;
        _rtcm3End = place + frame.Length;
        if (handler.Handle(new Message(RtcmFormat.Rtcm3, frame[Rtcm3Frame.HeaderBytes..^Rtcm3Frame.CrcBytes], _rtcm3End)))
        {
            Rtcm3Frame.Seal(frame);
        }
    }

    private void SearchForRtcm2(long from, long to)
    {
        for (long place = from; place < to; place++)
        {
            _rtcm2.Append(_original[place - _bufferPlace], place);
            HandleRtcm2(Rtcm2Framer.SearchBoundAt(place));
        }
    }

    private void HandleRtcm2(long giveUpBefore)
    {
        while (_rtcm2.TryFind(giveUpBefore))
        {
            Format = RtcmFormat.Rtcm2;
            Frames++;
            _rtcm2.Locked = true;
            handler.Handle(new Message(RtcmFormat.Rtcm2, _rtcm2.Frame, _rtcm2.FrameEnd));
            _rtcm2.Commit(_edited, _bufferPlace);
        }
    }

    private void Append(ReadOnlySpan<byte> input)
    {
        int held = _filled - _released;
        _original.AsSpan(_released, held).CopyTo(_original);
        _edited.AsSpan(_released, held).CopyTo(_edited);
        _bufferPlace += _released;
        _scanned -= _released;
        _released = 0;
        _filled = held + input.Length;
        if (_filled > _original.Length)
        {
            Array.Resize(ref _original, _filled + 2048);
            Array.Resize(ref _edited, _filled + 2048);
        }

        input.CopyTo(_original.AsSpan(held));
        input.CopyTo(_edited.AsSpan(held));
    }
}
