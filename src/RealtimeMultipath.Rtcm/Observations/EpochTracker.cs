using System.Runtime.CompilerServices;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>A message's place in its epoch.</summary>
/// <param name="BreaksOff">It has a new time, although the epoch before it never had its last message.</param>
public readonly record struct EpochStep(bool IsObservation, bool MoreFollows, bool BreaksOff);

/// <summary>Follows a stream's epochs by the bit that says that more observations of the same instant follow.</summary>
public sealed class EpochTracker
{
    private const int Rtcm2FirstBlock = 24;
    private const int Rtcm2BlockBits = 48;

    // Each system's time tag in the open epoch, plus one. Systems count time differently, so only like is compared.
    private Tags _tags;

    public bool InEpoch { get; private set; }

    public static bool IsObservation(int type) =>
        type is (>= 18 and <= 21) or (>= 1001 and <= 1004) or (>= 1009 and <= 1012) || MsmLayout.IsMsm(type);

    public EpochStep Step(in Message message)
    {
        int type = message.KnownType;
        ReadOnlySpan<byte> body = message.Body;
        if (!IsObservation(type) || FlagOffset(type) >= body.Length * 8)
        {
            return default;
        }

        bool more = Bits.IsSet(body, FlagOffset(type)), breaksOff = false;
        if (message.Format == RtcmFormat.Rtcm3)
        {
            // The last 27 bits of the tag, which both GLONASS families share.
            int system = type <= 1004 ? 0 : type <= 1012 ? 1 : (type - 1070) / 10;
            long tag = Bits.Read(body, FlagOffset(type) - 27, 27) + 1;
            breaksOff = _tags[system] != 0 && _tags[system] != tag;
            if (breaksOff || !more)
            {
                _tags = default;
            }

            _tags[system] = more ? tag : 0;
        }

        InEpoch = more;
        return new EpochStep(true, more, breaksOff);
    }

    public void Reset() => (InEpoch, _tags) = (false, default);

    /// <summary>Marks an observation message as the last of its epoch. RTCM 2 repeats the bit for each satellite.</summary>
    internal static void MarkLast(in Message message)
    {
        int stride = message.Format == RtcmFormat.Rtcm2 ? Rtcm2BlockBits : message.Body.Length * 8;
        for (int bit = FlagOffset(message.Type); bit < message.Body.Length * 8; bit += stride)
        {
            Bits.Write(message.Body, bit, 1, 0);
        }
    }

    private static int FlagOffset(int type) =>
        type <= 21 ? Rtcm2FirstBlock
        : type is >= 1009 and <= 1012 ? 51
        : MsmLayout.MoreFollowsOffset;

    [InlineArray(GnssSystems.Count)]
    private struct Tags
    {
        private long _first;
    }
}
