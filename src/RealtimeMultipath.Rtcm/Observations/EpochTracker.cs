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

    public static bool IsObservation(int type) => type is >= 18 and <= 21 || ObservationFormat.Of(type) is not null;

    public EpochStep Step(in Message message)
    {
        int type = message.KnownType;
        ReadOnlySpan<byte> body = message.Body;
        ObservationFormat? format = ObservationFormat.Of(type);
        int flag = FlagOffset(format);
        if (!IsObservation(type) || flag >= body.Length * 8)
        {
            return default;
        }

        bool more = Bits.IsSet(body, flag), breaksOff = false;
        if (format is not null)
        {
            int system = (int)format.System;
            long tag = format.Header.Read(body, DataField.Milliseconds) + 1;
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

    public void Reset()
    {
        InEpoch = false;
        _tags = default;
    }

    /// <summary>Marks an observation message as the last of its epoch. RTCM 2 repeats the bit for each satellite.</summary>
    internal static void MarkLast(in Message message)
    {
        int stride = message.Format == RtcmFormat.Rtcm2 ? Rtcm2BlockBits : message.Body.Length * 8;
        for (int bit = FlagOffset(ObservationFormat.Of(message.Type)); bit < message.Body.Length * 8; bit += stride)
        {
            Bits.Write(message.Body, bit, 1, 0);
        }
    }

    /// <param name="format">Null for RTCM 2.</param>
    private static int FlagOffset(ObservationFormat? format) => format?.Header[DataField.MoreFollows].Offset ?? Rtcm2FirstBlock;

    [InlineArray(GnssSystems.Count)]
    private struct Tags
    {
        private long _first;
    }
}
