namespace RealtimeMultipath.Ntrip;

/// <summary>Passes a stream on, and tells when its sink is connected, and before each write.</summary>
internal sealed class ObservedSink(IStreamSink sink, Action connected, Action writing) : IStreamSink
{
    public async ValueTask ConnectedAsync()
    {
        await sink.ConnectedAsync();
        connected();
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        writing();
        return sink.WriteAsync(data);
    }

    public void Idle() => sink.Idle();

    public ValueTask DisconnectedAsync() => sink.DisconnectedAsync();
}
