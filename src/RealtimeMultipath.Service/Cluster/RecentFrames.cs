namespace RealtimeMultipath.Service.Cluster;

/// <summary>The last few epochs of a stream, for comparing two copies of it.</summary>
internal sealed class RecentFrames
{
    // Three epochs of the fullest stream.
    private const int KeptBytes = 12_000;

    private readonly Queue<ReadOnlyMemory<byte>> _packets = [];
    private int _bytes;

    public void Add(ReadOnlyMemory<byte> frames)
    {
        _packets.Enqueue(frames);
        _bytes += frames.Length;

        // The oldest packet goes only if enough remains without it.
        while (_bytes - _packets.Peek().Length >= KeptBytes)
        {
            _bytes -= _packets.Dequeue().Length;
        }
    }

    public byte[] ToArray() => [.. _packets.SelectMany(packet => packet.ToArray())];
}
