using System.Runtime.InteropServices;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Preparing;

/// <summary>The messages that a stream is expected to send next.</summary>
internal sealed class ExpectedEpoch
{
    public const int MaxMessages = 32;

    private readonly List<ExpectedMessage> _messages = [];
    private readonly byte[]?[] _repeats = new byte[5][];
    private int _next;

    public ReadOnlySpan<ExpectedMessage> Messages => CollectionsMarshal.AsSpan(_messages);

    /// <summary>Whether it is RTCM 3 that cannot bear on any correction.</summary>
    public bool IsInert(in Message message) => message.Format == RtcmFormat.Rtcm3 && (StationPlace(message.Type) is >= 0 and int place
        ? _repeats[place] is { } known && message.Data.SequenceEqual(known)
        : !EphemerisReader.IsEphemeris(message.Type) && !EpochTracker.IsObservation(message.Type));

    /// <summary>A station message has told nothing new, and will not while the station stays as it is.</summary>
    public void NoteRepeat(in Message message)
    {
        if (message.Format == RtcmFormat.Rtcm3 && StationPlace(message.Type) is >= 0 and int place
            && _repeats[place]?.Length != message.Data.Length)
        {
            _repeats[place] = message.Data.ToArray();
        }
    }

    public ExpectedMessage? Find(in Message message, int revision)
    {
        // They nearly always come in the order in which they were learned.
        ReadOnlySpan<ExpectedMessage> messages = Messages;
        for (int tried = 0, at = _next; tried < messages.Length; tried++)
        {
            ExpectedMessage expected = messages[at];
            at = at + 1 == messages.Length ? 0 : at + 1;
            if (expected.Type == message.Type && expected.Revision == revision && expected.Matches(message))
            {
                _next = at;
                return expected;
            }
        }

        return null;
    }

    /// <summary>Learns from a message that was not prepared for. A system's epoch may take several of one type.</summary>
    public void Note(in Message message, PhaseIndex index, GpsTime time)
    {
        foreach (ExpectedMessage known in Messages)
        {
            if (known.Type == message.Type && known.LastTime != time)
            {
                known.Learn(message, index, time);
                return;
            }
        }

        if (message.Format == RtcmFormat.Rtcm3 && _messages.Count < MaxMessages)
        {
            _messages.Add(new ExpectedMessage(message.Type));
            _messages[^1].Learn(message, index, time);
        }
    }

    /// <summary>Whether it can be prepared now: no message that shares its ramps is expected at another time first.</summary>
    /// <param name="latest">The time of the stream's latest observation. What was due before it has stayed away.</param>
    public bool IsDue(ExpectedMessage expected, GpsTime latest, int revision)
    {
        if (expected.Revision == revision || expected.NextTime is not { } next || next < latest)
        {
            return false;
        }

        foreach (ExpectedMessage other in Messages)
        {
            if (other.Systems == expected.Systems && other.NextTime is { } time && time != next
                && (other.Revision == revision || (time >= latest && time < next)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Another message moves the ramps of its system, and may fail its orbits.</summary>
    public void Discard(PhaseIndex computed)
    {
        foreach (ExpectedMessage expected in Messages)
        {
            expected.Revision = expected.Systems == ExpectedMessage.SystemsOf(computed) ? null : expected.Revision;
        }
    }

    public void DiscardAll()
    {
        foreach (ExpectedMessage expected in Messages)
        {
            expected.Revision = null;
        }

        Array.Clear(_repeats);
    }

    private static int StationPlace(int type) => type switch
    {
        >= 1005 and <= 1008 => type - 1005,
        1033 => 4,
        _ => -1,
    };
}
