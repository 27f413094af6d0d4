using System.Numerics;

namespace RealtimeMultipath.Load;

/// <param name="FixedBits">Set for all but phases and their checksums.</param>
internal sealed record Epoch(byte[] Bytes, byte[] FixedBits)
{
    /// <summary>How many of the bytes that came at <paramref name="offset"/> do not belong there.</summary>
    public int CountWrong(ReadOnlySpan<byte> came, int offset)
    {
        ReadOnlySpan<byte> sent = Bytes.AsSpan(offset), mask = FixedBits.AsSpan(offset);
        int wrong = 0, at = 0;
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
