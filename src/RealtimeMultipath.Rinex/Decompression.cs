using System.IO.Compression;
using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.Lzw;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex.Archives;

namespace RealtimeMultipath.Rinex;

/// <summary>Opens plain, .gz, .Z, .bz2 and .zip files, told apart by their first bytes.</summary>
public static class Decompression
{
    // Real files expand by less than 20 times.
    private const int MaxExpansion = 100;
    private const long AlwaysAllowedBytes = 64L << 20;
    private const long NeverAllowedBytes = 8L << 30;

    private static readonly FileLimit Nested = new("a compressed file within a zip archive", 128, HasLines: false);

    /// <summary>The expanded content. Damage surfaces as <see cref="InvalidDataException"/> while reading.</summary>
    /// <param name="path">Of a file, or one that <see cref="Members"/> gives.</param>
    public static Stream Open(string path)
    {
        (string name, string? member) = ZipMembers.Split(path);
        FileStream file = OpenFile(name);
        try
        {
            byte[] start = StartOf(file);
            if (ZipMembers.IsZip(start))
            {
                return new Expander(path, file, () => OpenMember(new ZipArchive(file), member, path));
            }

            if (member is not null)
            {
                throw new FileNotFoundException();
            }

            return ExpanderOf(start) is { } expand ? new Expander(path, file, () => expand(file)) : file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>A path for each data file in a zip archive that has several files, and otherwise the path itself.</summary>
    public static IReadOnlyList<string> Members(string path)
    {
        try
        {
            // Opening a pipe would use it up.
            using FileStream? file = new FileInfo(path) is { Exists: true, Length: > 0 } ? OpenFile(path) : null;
            using ZipArchive? archive = file is not null && ZipMembers.IsZip(StartOf(file)) ? new ZipArchive(file) : null;
            return archive is { Entries.Count: > 1 } && ZipMembers.DataIn(archive) is [_, ..] data
                ? Array.ConvertAll(data, entry => $"{path}/{ZipMembers.PathOf(entry)}")
                : [path];
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            // Reading it will tell what is wrong.
            return [path];
        }
    }

    /// <summary>The file on disk that holds what the path names.</summary>
    public static string FileOf(string path) => ZipMembers.Split(path).File;

    internal static bool IsCompressed(ReadOnlySpan<byte> start) => ZipMembers.IsZip(start) || ExpanderOf(start) is not null;

    private static FileStream OpenFile(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    private static byte[] StartOf(FileStream file)
    {
        byte[] start = new byte[4];
        return file.CanSeek ? start[..RandomAccess.Read(file.SafeFileHandle, start, 0)] : [];
    }

    private static Func<Stream, Stream>? ExpanderOf(ReadOnlySpan<byte> start)
    {
        if (MultipartStream.IsGzip(start))
        {
            return file => new MultipartStream(file, MultipartStream.OpenGzipPart);
        }

        if (MultipartStream.IsBzip2(start))
        {
            return file => new MultipartStream(file, MultipartStream.OpenBzip2Part);
        }

        bool isUnixCompress = start is [0x1F, 0x9D, _, _, ..];
        return isUnixCompress ? file => new LzwInputStream(file) : null;
    }

    // Providers zip files that are compressed already.
    private static Stream OpenMember(ZipArchive archive, string? member, string path)
    {
        byte[] start = new byte[4];
        using (Stream content = ZipMembers.Open(archive, member))
        {
            content.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        }

        if (ExpanderOf(start) is not { } expand)
        {
            return ZipMembers.Open(archive, member);
        }

        using Stream packed = ZipMembers.Open(archive, member);
        return expand(new MemoryStream(Nested.Read(packed, path)));
    }

    /// <summary>Limits the expansion, and gives the decompressors' assorted failures one type.</summary>
    private sealed class Expander(string path, Stream file, Func<Stream> open) : ReadOnlyStream
    {
        private readonly long _limit = Math.Clamp(file.Length * MaxExpansion, AlwaysAllowedBytes, NeverAllowedBytes);
        private Stream? _content;
        private long _expanded;

        protected override Stream?[] Owned => [_content, file];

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
    }
}
