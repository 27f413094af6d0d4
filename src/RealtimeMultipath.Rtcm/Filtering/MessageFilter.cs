using System.Buffers;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Rtcm.Filtering;

/// <summary>
/// Keeps the chosen messages of a stream, in order, and keeps their "more follows" bit true. Whether a kept observation is
/// the last of its epoch shows only in the next one, so it waits for that, with whatever comes between.
/// </summary>
public sealed class MessageFilter(MessageSet kept)
{
    // An epoch that never ends must not hold back the stream for ever.
    private const int MaxHeldBytes = 16 << 10;

    private readonly FrameWriter _writer = new();
    private readonly ArrayBufferWriter<byte> _ready = new();
    private readonly byte[] _held = new byte[MaxHeldBytes + Rtcm3Frame.MaxPayloadBytes];
    private readonly List<(RtcmFormat Format, Range Place)> _heldMessages = [];
    private int _heldBytes;
    private bool _inEpoch;

    /// <summary>May be replaced from any thread.</summary>
    public MessageSet Kept { get; set; } = kept;

    /// <summary>Whole frames, gathered since <see cref="Clear"/>.</summary>
    public ReadOnlySpan<byte> Ready => _ready.WrittenSpan;

    /// <summary>The last offset in <see cref="Ready"/> at which no epoch is open; negative if there is none.</summary>
    public int Boundary { get; private set; }

    public bool HasObservations { get; private set; }

    public void Add(in Message message, EpochStep step)
    {
        MessageSet set = Kept;
        bool keep = set.Contains(message.Type);
        if (step.BreaksOff || (step is { IsObservation: true, MoreFollows: false } && !keep))
        {
            EndEpoch();
        }
        else if ((keep && step.IsObservation) || _heldBytes >= MaxHeldBytes || _heldMessages.Count >= MaxHeldBytes)
        {
            Release();
        }

        if (keep && (_heldMessages.Count > 0 || (step.MoreFollows && set.LacksObservations)))
        {
            message.Data.CopyTo(_held.AsSpan(_heldBytes));
            _heldMessages.Add((message.Format, _heldBytes..(_heldBytes += message.Data.Length)));
        }
        else if (keep)
        {
            Write(message, step.IsObservation ? step.MoreFollows : null);
        }
    }

    /// <summary>No more of this epoch will come.</summary>
    public void EndEpoch()
    {
        if (_heldMessages is [(RtcmFormat format, Range place), ..])
        {
            EpochTracker.MarkLast(new Message(format, _held.AsSpan(place)));
        }

        Release();
        _inEpoch = false;
        Boundary = _ready.WrittenCount;
    }

    /// <summary>Forgets <see cref="Ready"/>.</summary>
    public void Clear()
    {
        _ready.ResetWrittenCount();
        Boundary = _inEpoch ? -1 : 0;
        HasObservations = false;
    }

    // The first message held is always an observation.
    private void Release()
    {
        for (int i = 0; i < _heldMessages.Count; i++)
        {
            Write(new Message(_heldMessages[i].Format, _held.AsSpan(_heldMessages[i].Place)), i == 0 ? true : null);
        }

        _heldMessages.Clear();
        _heldBytes = 0;
    }

    /// <param name="moreFollows">Null for a message that is no observation.</param>
    private void Write(in Message message, bool? moreFollows)
    {
        _writer.Write(message, _ready);
        HasObservations |= moreFollows is not null;
        _inEpoch = moreFollows ?? _inEpoch;
        Boundary = _inEpoch ? Boundary : _ready.WrittenCount;
    }
}
