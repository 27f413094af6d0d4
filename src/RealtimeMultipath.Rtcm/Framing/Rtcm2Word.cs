using System.Numerics;

namespace RealtimeMultipath.Rtcm.Framing;

/// <summary>The 30-bit word of RTCM 2: 24 data bits and the parity of the GPS navigation message.</summary>
internal static class Rtcm2Word
{
    public const int Width = 30;
    private const uint DataMask = 0xFFFFFF;

    // Which of (the two bits sent before, 24 data bits, six zeros) each parity bit covers.
    private static ReadOnlySpan<uint> ParityMasks => [0xBB1F3480, 0x5D8F9A40, 0xAEC7CD00, 0x5763E680, 0x6BB1F340, 0x8B7A89C0];

    /// <summary>The word as sent. It is linear: encoding a difference of data and seed gives the difference on the wire.</summary>
    /// <param name="seed">The last two bits sent before the word. The later one inverts the data.</param>
    public static uint Encode(uint data, uint seed)
    {
        uint covered = (seed << 30) | (data << 6);
        uint word = data ^ Inversion(seed);
        foreach (uint mask in ParityMasks)
        {
            word = (word << 1) | (uint)(BitOperations.PopCount(covered & mask) & 1);
        }

        return word;
    }

    public static bool TryDecode(uint word, uint seed, out uint data)
    {
        data = (word >> 6) ^ Inversion(seed);
        return Encode(data, seed) == word;
    }

    private static uint Inversion(uint seed) => (seed & 1) * DataMask;
}
