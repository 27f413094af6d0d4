using System.Numerics;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>What a station sends in one write.</summary>
/// <param name="FixedBits">Set for all but phases and their checksums.</param>
internal sealed record Epoch(byte[] Bytes, byte[] FixedBits)
{
    /// <summary>Bytes that a caster must not change at all.</summary>
    public static Epoch Unchanging(byte[] bytes) => new(bytes, [.. bytes.Select(_ => byte.MaxValue)]);

    /// <summary>How many of the bytes that came at <paramref name="offset"/> do not belong there.</summary>
    public int CountWrong(ReadOnlySpan<byte> came, int offset)
    {
        ReadOnlySpan<byte> sent = Bytes.AsSpan(offset);
        ReadOnlySpan<byte> mask = FixedBits.AsSpan(offset);
        int wrong = 0;
        int at = 0;
        for (; at + Vector<byte>.Count <= came.Length; at += Vector<byte>.Count)
        {
            Vector<byte> difference = (new Vector<byte>(came[at..]) ^ new Vector<byte>(sent[at..])) & new Vector<byte>(mask[at..]);
            wrong += difference == Vector<byte>.Zero ? 0 : Vector<byte>.Count - Vector.Count(difference, (byte)0);
        }

        for (; at < came.Length; at++)
        {
            wrong += ((came[at] ^ sent[at]) & mask[at]) == 0 ? 0 : 1;
        }

        return wrong;
    }
}
