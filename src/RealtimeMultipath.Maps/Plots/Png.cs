using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace RealtimeMultipath.Maps.Plots;

/// <summary>A square picture with a palette. As shapes, a sky of small cells would take fifty times the bytes.</summary>
internal static class Png
{
    /// <param name="palette">Red, green and blue of each colour. The first is transparent.</param>
    public static byte[] Encode(int size, byte[] palette, Func<int, int, byte> colourAt)
    {
        using MemoryStream pixels = new();
        using (ZLibStream packed = new(pixels, CompressionLevel.Optimal))
        {
            // Each row starts with its filter, which is none.
            byte[] row = new byte[size + 1];
            for (int y = 0; y < size; y++)
            {
                for (int x = 0; x < size; x++)
                {
                    row[x + 1] = colourAt(x, y);
                }

                packed.Write(row);
            }
        }

        return
        [
            0x89, .. "PNG\r\n\x1A\n"u8,
            .. Chunk("IHDR"u8, [.. BigEndian((uint)size), .. BigEndian((uint)size), 8, 3, 0, 0, 0]),
            .. Chunk("PLTE"u8, palette),
            .. Chunk("tRNS"u8, [0]),
            .. Chunk("IDAT"u8, pixels.ToArray()),
            .. Chunk("IEND"u8, []),
        ];
    }

    private static byte[] Chunk(ReadOnlySpan<byte> type, byte[] data) =>
        [.. BigEndian((uint)data.Length), .. type, .. data, .. BigEndian(Crc32.HashToUInt32([.. type, .. data]))];

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
