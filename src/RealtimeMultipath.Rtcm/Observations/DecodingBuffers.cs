namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>
/// What a <see cref="SignalDecoder"/> needs only while it decodes one message. Each station needs its own decoder, which remembers its lock
/// times, but the decoders of one thread can share these.
/// </summary>
internal sealed class DecodingBuffers
{
    public List<DecodedSignal> Signals { get; } = [];

    public ObservationMessage Message { get; } = new();
}
