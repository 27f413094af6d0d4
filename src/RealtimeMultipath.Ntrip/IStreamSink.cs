namespace RealtimeMultipath.Ntrip;

/// <summary>Receives a source's bytes, connection after connection. Calls never overlap.</summary>
public interface IStreamSink
{
    ValueTask ConnectedAsync() => default;

    /// <param name="data">Valid only until the returned task completes.</param>
    ValueTask WriteAsync(ReadOnlyMemory<byte> data);

    /// <summary>What has come is written, and no other stream is waiting: the moment for work that can be done ahead.</summary>
    void Idle()
    {
    }

    ValueTask DisconnectedAsync() => default;
}
