using System.Buffers.Binary;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>Whole frames of one mount on their way from a node to the edges: see docs/cluster.md.</summary>
/// <param name="StartsClean">No epoch is half sent before it.</param>
/// <param name="Before">The last epoch completed before it, in milliseconds within the GPS hour; negative if none is known.</param>
/// <param name="After">The same, after it.</param>
internal readonly record struct Packet(
    bool StartsClean, bool EndsClean, bool HasObservations, int Before, int After, ReadOnlyMemory<byte> Data)
{
    public const int HeadBytes = 9;
    public const int HourMilliseconds = 3_600_000;

    public static Packet? Read(byte[] message) =>
        message.Length <= HeadBytes
            ? null
            : new Packet(
                (message[0] & 1) != 0,
                (message[0] & 2) != 0,
                (message[0] & 4) != 0,
                BinaryPrimitives.ReadInt32LittleEndian(message.AsSpan(1)),
                BinaryPrimitives.ReadInt32LittleEndian(message.AsSpan(5)),
                message.AsMemory(HeadBytes));

    public void WriteHead(Span<byte> message)
    {
        message[0] = (byte)((StartsClean ? 1 : 0) | (EndsClean ? 2 : 0) | (HasObservations ? 4 : 0));
        BinaryPrimitives.WriteInt32LittleEndian(message[1..], Before);
        BinaryPrimitives.WriteInt32LittleEndian(message[5..], After);
    }
}
