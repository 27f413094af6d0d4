using System.Buffers.Binary;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>Whole frames of one mount on their way from a node to the edges: see docs/cluster.md.</summary>
/// <param name="StartsClean">No epoch is half sent before it.</param>
/// <param name="EndsClean">No epoch is half sent after it.</param>
/// <param name="Before">The last epoch completed before it, in milliseconds within the GPS hour; negative if none is known.</param>
/// <param name="After">The same, after it.</param>
internal readonly record struct Packet(
    bool StartsClean, bool EndsClean, bool HasObservations, int Before, int After, ReadOnlyMemory<byte> Data)
{
    public const int HeadBytes = 9;
    public const int HourMilliseconds = 3_600_000;

    // The head is one byte of flags, followed by the two times.
    private const int StartsCleanFlag = 1;
    private const int EndsCleanFlag = 2;
    private const int ObservationsFlag = 4;
    private const int BeforeOffset = 1;
    private const int AfterOffset = 5;

    /// <returns>Null if the message holds no data after its head.</returns>
    public static Packet? Read(byte[] message)
    {
        if (message.Length <= HeadBytes)
        {
            return null;
        }

        byte flags = message[0];
        return new Packet(
            StartsClean: (flags & StartsCleanFlag) != 0,
            EndsClean: (flags & EndsCleanFlag) != 0,
            HasObservations: (flags & ObservationsFlag) != 0,
            Before: BinaryPrimitives.ReadInt32LittleEndian(message.AsSpan(BeforeOffset)),
            After: BinaryPrimitives.ReadInt32LittleEndian(message.AsSpan(AfterOffset)),
            Data: message.AsMemory(HeadBytes));
    }

    public void WriteHead(Span<byte> message)
    {
        int flags = StartsClean ? StartsCleanFlag : 0;
        flags |= EndsClean ? EndsCleanFlag : 0;
        flags |= HasObservations ? ObservationsFlag : 0;
        message[0] = (byte)flags;
        BinaryPrimitives.WriteInt32LittleEndian(message[BeforeOffset..], Before);
        BinaryPrimitives.WriteInt32LittleEndian(message[AfterOffset..], After);
    }
}
