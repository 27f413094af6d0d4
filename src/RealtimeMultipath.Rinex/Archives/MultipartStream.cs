using System.Buffers.Binary;
using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.BZip2;
using ICSharpCode.SharpZipLib.Zip.Compression;
using ICSharpCode.SharpZipLib.Zip.Compression.Streams;

namespace RealtimeMultipath.Rinex.Archives;

/// <summary>
/// All parts of a gzip or bzip2 file, as cat and parallel compressors make them. The libraries stop without a word after the first
/// part, or at a later one whose start is damaged.
/// </summary>
/// <param name="openPart">Reads one part from the file's position, and leaves the file at its end.</param>
internal sealed class MultipartStream(Stream file, Func<Stream, Stream> openPart) : ReadOnlyStream
{
    private Stream? _part;

    public static bool IsBzip2(ReadOnlySpan<byte> start) => start is [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', ..];

    public static bool IsGzip(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, 8, ..];

    public static Stream OpenBzip2Part(Stream file)
    {
        // A part without content is the header, the end mark and a checksum.
        byte[] start = Take(file, 14);
        if (IsBzip2(start) && start.AsSpan(4).SequenceEqual<byte>([0x17, 0x72, 0x45, 0x38, 0x50, 0x90, 0, 0, 0, 0]))
        {
            return Null;
        }

        file.Position -= start.Length;
        return IsBzip2(start) ? new BZip2InputStream(file) { IsStreamOwner = false } : throw new SharpZipBaseException();
    }

    // RFC 1952.
    public static Stream OpenGzipPart(Stream file)
    {
        const int HasHeaderCrc = 2, HasExtra = 4, HasName = 8, HasComment = 16;
        int flags = Take(file, 10) is var header && IsGzip(header) ? header[3] : throw new SharpZipBaseException();
        Take(file, (flags & HasExtra) == 0 ? 0 : BinaryPrimitives.ReadUInt16LittleEndian(Take(file, 2)));
        for (int texts = int.PopCount(flags & (HasName | HasComment)); texts > 0;)
        {
            texts -= file.ReadByte() <= 0 ? 1 : 0;
        }

        Take(file, (flags & HasHeaderCrc) == 0 ? 0 : 2);
        long start = file.Position;
        Inflater inflater = new Inflater(noHeader: true);
        return new CheckedStream(new InflaterInputStream(file, inflater) { IsStreamOwner = false }, () =>
        {
            file.Position = start + inflater.TotalIn;
            return (BinaryPrimitives.ReadUInt32LittleEndian(Take(file, 4)), BinaryPrimitives.ReadUInt32LittleEndian(Take(file, 4)));
        });
    }

    protected override Stream?[] Owned => [_part];

    public override int Read(byte[] buffer, int offset, int count)
    {
        while (count > 0 && (_part ??= HasMore() ? openPart(file) : null) is { } part)
        {
            if (part.Read(buffer, offset, count) is > 0 and int read)
            {
                return read;
            }

            part.Dispose();
            _part = null;
        }

        return 0;
    }

    private static byte[] Take(Stream file, int count)
    {
        byte[] bytes = new byte[count];
        file.ReadExactly(bytes);
        return bytes;
    }

    // Tapes and some loggers pad a file with zeros.
    private bool HasMore()
    {
        int next;
        while ((next = file.ReadByte()) == 0)
        {
        }

        file.Position -= next < 0 ? 0 : 1;
        return next > 0;
    }
}
