using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>
/// Joins two clean copies of one stream. Their cleaners may differ by whole cycles, and in which signals they held back, so no ramp
/// can bridge them. Instead every lock time of the second copy counts from the change, and rovers resolve their ambiguities anew.
/// </summary>
internal sealed class CleanHandover : IMessageHandler
{
    // By then every rover has seen the new lock, or has given up its old one.
    private static readonly TimeSpan Length = TimeSpan.FromMinutes(20);

    private readonly ObservationMessage _message = new();
    private readonly Dictionary<int, TimeTag> _firstOfType = [];
    private readonly RtcmRewriter _stream;

    public CleanHandover() => _stream = new RtcmRewriter(this);

    /// <summary>From here on the second copy can pass as it is.</summary>
    public bool IsOver { get; private set; }

    /// <param name="frames">Whole ones.</param>
    public byte[] Push(ReadOnlySpan<byte> frames)
    {
        byte[] ready = _stream.Push(frames).Edited.ToArray();
        return [.. ready, .. _stream.Flush().Edited];
    }

    bool IMessageHandler.Handle(in Message message)
    {
        if (message.Format != RtcmFormat.Rtcm3 || !_message.TryRead(message.Data))
        {
            return false;
        }

        TimeTag tag = _message.Tag;
        _firstOfType.TryAdd(message.Type, tag);
        TimeSpan elapsed = tag.Offset - _firstOfType[message.Type].Offset;
        if (elapsed < TimeSpan.Zero)
        {
            elapsed += tag.Period;
        }

        IsOver |= elapsed > Length;
        for (int signal = 0; signal < _message.SignalCount; signal++)
        {
            if (_message[signal].LockMilliseconds > elapsed.TotalMilliseconds)
            {
                _message.SetLockTime(signal, elapsed.TotalMilliseconds);
            }
        }

        _message.WritePayload(message.Data);
        return true;
    }
}
