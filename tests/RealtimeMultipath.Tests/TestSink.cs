using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Tests;

/// <summary>Records data, with [ and ] for the start and the end of a connection.</summary>
internal sealed class TestSink : IStreamSink
{
    public Transcript Got { get; } = new();

    public ValueTask ConnectedAsync() => WriteAsync("["u8.ToArray());

    public ValueTask DisconnectedAsync() => WriteAsync("]"u8.ToArray());

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        Got.Append(data.Span);
        return default;
    }
}
