using System.IO.Compression;
using System.Text.RegularExpressions;
using ICSharpCode.SharpZipLib.BZip2;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Archives;

internal enum Compression
{
    None,
    Gzip,

    /// <summary>The .Z files of older archives.</summary>
    UnixCompress,
    Bzip2,
    Zip,
}

/// <summary>Tells how a file is packed, or how its name says that it should be, and writes it so.</summary>
internal static partial class Packing
{
    /// <summary>How much of a file's start <see cref="OfContent"/> wants.</summary>
    private const int ProbeBytes = 4;

    /// <summary>Reads the first bytes of the stream.</summary>
    public static Compression OfContent(Stream packed)
    {
        Span<byte> start = stackalloc byte[ProbeBytes];
        packed.ReadAtLeast(start, ProbeBytes, throwOnEndOfStream: false);
        return start switch
        {
            _ when MultipartStream.IsGzip(start) => Compression.Gzip,
            _ when MultipartStream.IsBzip2(start) => Compression.Bzip2,
            _ when ZipMembers.IsZip(start) => Compression.Zip,
            [0x1F, 0x9D, ..] => Compression.UnixCompress,
            _ => Compression.None,
        };
    }

    /// <exception cref="InputException">The name promises a kind of packing that we do not write.</exception>
    public static Compression OfName(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".GZ" => Compression.Gzip,
        ".Z" => Compression.UnixCompress,
        ".BZ2" => Compression.Bzip2,
        ".ZIP" => Compression.Zip,
        ".XZ" or ".ZST" or ".7Z" or ".RAR" or ".TAR" or ".TGZ" => throw new InputException(
            $"{path}: a {Path.GetExtension(path)} file cannot be written. End the name in .gz, .Z, .bz2 or .zip, or leave it unpacked."),
        _ => Compression.None,
    };

    /// <summary>Whether the name is that of a Hatanaka file, such as NAME.crx.gz or morp0320.14d.Z.</summary>
    public static bool IsHatanakaName(string path) => HatanakaName().IsMatch(path);

    /// <summary>Whether archives give such names to observations, in Hatanaka's form or not.</summary>
    public static bool IsObservationName(string path) => ObservationName().IsMatch(path);

    /// <summary>Packs what <paramref name="write"/> writes. The output stays open.</summary>
    /// <param name="path">Of the output. The one file in a zip archive is named after it.</param>
    public static void Write(Stream output, Compression compression, string path, Action<Stream> write)
    {
        switch (compression)
        {
            case Compression.Gzip:
                using (GZipStream gzip = new(output, CompressionLevel.Optimal, leaveOpen: true))
                {
                    write(gzip);
                }

                break;
            case Compression.UnixCompress:
                using (LzwWriter lzw = new(output))
                {
                    write(lzw);
                    lzw.Finish();
                }

                break;
            case Compression.Bzip2:
                WriteBzip2(output, write);
                break;
            case Compression.Zip:
                using (ZipArchive zip = new(output, ZipArchiveMode.Create, leaveOpen: true))
                using (Stream member = zip.CreateEntry(Path.GetFileNameWithoutExtension(path)).Open())
                {
                    write(member);
                }

                break;
            default:
                write(output);
                break;
        }
    }

    private static void WriteBzip2(Stream output, Action<Stream> write)
    {
        // The library writes a byte at a time.
        BufferedStream buffered = new(output);
        using (BZip2OutputStream bzip2 = new(buffered) { IsStreamOwner = false })
        {
            write(bzip2);
        }

        buffered.Flush();
    }

    [GeneratedRegex(@"\.(crx|[0-9]{2}d)(\.(gz|z|bz2|zip))?$", RegexOptions.IgnoreCase)]
    private static partial Regex HatanakaName();

    [GeneratedRegex(@"(\.crx|\.[0-9]{2}[do]|\.obs|_[A-Z]O\.rnx)(\.(gz|z|bz2|zip|xz|zst|7z|rar))?$", RegexOptions.IgnoreCase)]
    private static partial Regex ObservationName();
}
