namespace RealtimeMultipath.Rtcm.Framing;

/// <summary>The content of a frame that passed its check.</summary>
/// <param name="data">The RTCM 3 payload, or the data bits of RTCM 2 with their two header words and without parity.</param>
/// <param name="end">How many bytes of the stream lie before the end of the frame.</param>
public readonly ref struct Message(RtcmFormat format, Span<byte> data, long end = 0)
{
    public RtcmFormat Format { get; } = format;

    public Span<byte> Data { get; } = data;

    public long End { get; } = end;

    /// <summary>The message number; 0 for an empty frame. RTCM 2 types stay below 64, and RTCM 3 numbers start at 1001.</summary>
    public int Type { get; } = data.Length switch
    {
        _ when format == RtcmFormat.Rtcm2 => data[1] >> 2,
        < 2 => 0,
        _ => (data[0] << 4) | (data[1] >> 4),
    };

    /// <summary>Like <see cref="Type"/>, but 0 for a number that belongs to the other format, so one switch serves both.</summary>
    public int KnownType => Format == RtcmFormat.Rtcm3 && Type < 64 ? 0 : Type;

    /// <summary>The fields: all of an RTCM 3 payload, and what follows the header in RTCM 2.</summary>
    public Span<byte> Body => Format == RtcmFormat.Rtcm2 ? Data[Rtcm2Framer.HeaderBytes..] : Data;

    /// <summary>The time within the hour from an RTCM 2 header.</summary>
    public TimeSpan ZCount => TimeSpan.FromMilliseconds(Bits.Read(Data, 24, 13) * 600);
}

public interface IMessageHandler
{
    /// <returns>True if the handler changed <see cref="Message.Data"/>, so that the check bits need redoing.</returns>
    bool Handle(in Message message);
}
