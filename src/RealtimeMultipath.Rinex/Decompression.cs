using System.IO.Compression;
using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.BZip2;
using ICSharpCode.SharpZipLib.GZip;
using ICSharpCode.SharpZipLib.Lzw;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

/// <summary>Opens plain, .gz, .Z, .bz2 and .zip files, told apart by their first bytes.</summary>
public static class Decompression
{
    // Real files expand by less than 20 times.
    private const int MaxExpansion = 100;
    private const long AlwaysAllowedBytes = 64L << 20;
    private const long NeverAllowedBytes = 8L << 30;

    /// <summary>The expanded content. Damage surfaces as <see cref="InvalidDataException"/> while reading.</summary>
    public static Stream Open(string path)
    {
        FileStream file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (!file.CanSeek)
        {
            return file;
        }

        try
        {
            Span<byte> magic = stackalloc byte[4];
            magic = magic[..file.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false)];
            file.Position = 0;
            return magic switch
            {
                // Unlike the framework's GZipStream, this one notices a file that was cut short.
                [0x1F, 0x8B, 8, _] => new Expander(path, file, () => new GZipInputStream(file)),
                [0x1F, 0x9D, _, _] => new Expander(path, file, () => new LzwInputStream(file)),
                [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9'] => new Expander(
                    path,
                    file,
                    () => new BZip2InputStream(file)),
                [(byte)'P', (byte)'K', 3, 4] => new Expander(path, file, () => OnlyEntry(new ZipArchive(file))),
                _ => file,
            };
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private static Stream OnlyEntry(ZipArchive archive)
    {
        ZipArchiveEntry[] entries =
        [
            .. archive.Entries.Where(e => e.Length > 0 && !e.FullName.StartsWith("__MACOSX/", StringComparison.Ordinal)),
        ];
        return entries.Length == 1
            ? entries[0].Open()
            : throw new InvalidDataException($"the archive holds {entries.Length} files. Unpack it, and name the file you mean.");
    }

    /// <summary>Gives the decompressors' assorted failures one type.</summary>
    private sealed class Expander(string path, Stream file, Func<Stream> open) : Stream
    {
        private readonly long _limit = Math.Clamp(file.Length * MaxExpansion, AlwaysAllowedBytes, NeverAllowedBytes);
        private Stream? _content;
        private long _expanded;

        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        public override int Read(byte[] buffer, int offset, int count)
        {
            try
            {
                int read = (_content ??= open()).Read(buffer, offset, count);
                return (_expanded += read) <= _limit
                    ? read
                    : throw new InputException($"{path}: expands past its limit of {_limit >> 20} MB. If it is genuine, unpack it first.");
            }
            catch (Exception e) when (e is SharpZipBaseException or EndOfStreamException or IndexOutOfRangeException or ArgumentException)
            {
                throw new InvalidDataException("the compressed data is damaged or cut short. Fetch the file again.", e);
            }
        }

        public override void Flush()
        {
        }

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                _content?.Dispose();
                file.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
