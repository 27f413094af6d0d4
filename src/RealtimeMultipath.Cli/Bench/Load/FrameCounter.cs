using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>Counts a stream's frames. A clean mount sends one for each that it gets, although they may be shorter.</summary>
internal sealed class FrameCounter : IMessageHandler
{
    private readonly RtcmRewriter _framer;

    public FrameCounter() => _framer = new RtcmRewriter(this);

    public long Frames => _framer.Frames;

    /// <returns>How many damaged frames were among these bytes.</returns>
    public long Push(ReadOnlySpan<byte> bytes)
    {
        long damagedBefore = _framer.DamagedFrames;
        _framer.Push(bytes);
        return _framer.DamagedFrames - damagedBefore;
    }

    bool IMessageHandler.Handle(in Message message) => false;
}
