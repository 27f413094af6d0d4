using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using ArmAes = System.Runtime.Intrinsics.Arm.Aes;

namespace RealtimeMultipath.Rtcm.Framing;

/// <summary>The checksum of RTCM 3: the remainder of message·x²⁴ by the polynomial, unreflected and starting from zero.</summary>
public static class Crc24Q
{
    private const uint Polynomial = 0x1864CFB;
    private const int BlockBytes = 16;

    private static readonly uint[] ByteTable = [.. Enumerable.Range(0, 256).Select(value => (uint)TimesPowerOfX((uint)value, 24))];
    private static readonly Vector128<ulong>[] FoldBlocks =
        [.. Enumerable.Range(0, 5)
            .Select(blocks => Vector128.Create(TimesPowerOfX(1, 128 * blocks), TimesPowerOfX(1, (128 * blocks) + 64)))];

    private static readonly Vector128<ulong> FoldToEnd = Vector128.Create(TimesPowerOfX(1, 24), TimesPowerOfX(1, 88));
    private static readonly ulong X64 = TimesPowerOfX(1, 64);
    private static readonly ulong X64Quotient = DivideX64();

    private static bool IsVectorised => (Pclmulqdq.IsSupported && Ssse3.IsSupported) || (ArmAes.IsSupported && BitConverter.IsLittleEndian);

    public static uint Compute(ReadOnlySpan<byte> data) => IsVectorised && data.Length >= BlockBytes ? Fold(data) : ComputePortable(data);

    public static uint ComputePortable(ReadOnlySpan<byte> data)
    {
        uint[] table = ByteTable;
        uint crc = 0;
        foreach (byte value in data)
        {
            crc = ((crc << 8) & 0xFFFFFF) ^ table[(crc >> 16) ^ value];
        }

        return crc;
    }

    // Keeps a 128-bit polynomial that is congruent to the message so far, and takes in 16 bytes at a time.
    private static uint Fold(ReadOnlySpan<byte> data)
    {
        // Leading zeros do not change this CRC, so the odd bytes form the first block. An index out of range yields zero.
        int head = ((data.Length - 1) % BlockBytes) + 1;
        Vector128<byte> headOrder = Vector128.Create((byte)(head - 1)) - Vector128<byte>.Indices;
        Vector128<ulong> sum = Vector128.Shuffle(Vector128.Create(data), headOrder).AsUInt64();
        Vector128<ulong> one = FoldBlocks[1], two = FoldBlocks[2], three = FoldBlocks[3], four = FoldBlocks[4];
        data = data[head..];

        // Four blocks a step, since each multiplication must wait for the one before.
        for (; data.Length >= 4 * BlockBytes; data = data[(4 * BlockBytes)..])
        {
            sum = MultiplyHalves(sum, four)
                ^ (MultiplyHalves(Block(data), three)
                    ^ MultiplyHalves(Block(data[BlockBytes..]), two)
                    ^ MultiplyHalves(Block(data[(2 * BlockBytes)..]), one)
                    ^ Block(data[(3 * BlockBytes)..]));
        }

        for (; data.Length >= BlockBytes; data = data[BlockBytes..])
        {
            sum = MultiplyHalves(sum, one) ^ Block(data);
        }
        // Times x²⁴ and down to 88 bits, then to 64, then Barrett's reduction to 24.
        sum = MultiplyHalves(sum, FoldToEnd);
        ulong rest = sum[0] ^ Multiply(sum[1], X64)[0];
        Vector128<ulong> scaled = Multiply(rest >> 24, X64Quotient);
        ulong quotient = (scaled[0] >> 40) | (scaled[1] << 24);
        return (uint)(rest ^ Multiply(quotient, Polynomial)[0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ulong> Block(ReadOnlySpan<byte> data) =>
        Vector128.Shuffle(Vector128.Create(data), Vector128.Create((byte)15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)).AsUInt64();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ulong> MultiplyHalves(Vector128<ulong> a, Vector128<ulong> b) => Pclmulqdq.IsSupported
        ? Pclmulqdq.CarrylessMultiply(a, b, 0x00) ^ Pclmulqdq.CarrylessMultiply(a, b, 0x11)
        : ArmAes.PolynomialMultiplyWideningLower(a.GetLower(), b.GetLower()) ^ ArmAes.PolynomialMultiplyWideningUpper(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ulong> Multiply(ulong a, ulong b) => Pclmulqdq.IsSupported
        ? Pclmulqdq.CarrylessMultiply(Vector128.CreateScalar(a), Vector128.CreateScalar(b), 0x00)
        : ArmAes.PolynomialMultiplyWideningLower(Vector64.Create(a), Vector64.Create(b));

    private static ulong TimesPowerOfX(ulong value, int power)
    {
        for (int i = 0; i < power; i++)
        {
            value = (value << 1) ^ ((value >> 23) * Polynomial);
        }

        return value;
    }

    // Long division: each power of x whose remainder is about to overflow contributes a bit.
    private static ulong DivideX64() =>
        Enumerable.Range(0, 64).Aggregate(0UL, (quotient, power) => (quotient << 1) | (TimesPowerOfX(1, power) >> 23));
}
