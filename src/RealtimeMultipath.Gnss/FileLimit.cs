using System.Text;

namespace RealtimeMultipath.Gnss;

/// <summary>How large a file of one kind may be, once expanded: see docs/limits.md.</summary>
/// <param name="Kind">As in "the limit for a map".</param>
/// <param name="HasLines">Then no line may be longer than <see cref="MaxLineBytes"/>.</param>
public sealed record FileLimit(string Kind, int Megabytes, bool HasLines = true)
{
    public const int MaxLineBytes = 1 << 16;

    // A line costs far more memory than its end does on disk.
    private const int MinMeanLineBytes = 16;

    /// <summary>What follows this text is of no use, so reading stops soon after it.</summary>
    public string? Until { get; init; }

    /// <summary>Tells from the first block that this file has no lines, though others of its kind have.</summary>
    internal Func<ReadOnlySpan<byte>, bool>? IsBinary { get; init; }

    /// <exception cref="InputException">The file is unreadable or past the limit.</exception>
    public byte[] Read(string path) => InputException.Guard(path, () =>
    {
        using FileStream file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        return Read(file, path);
    });

    /// <summary>Reads to the end, and gives up at the first byte past the limit.</summary>
    /// <param name="vetStart">Sees the first block, and may throw.</param>
    /// <exception cref="InputException">The content is past the limit.</exception>
    public byte[] Read(Stream stream, string name, Action<ReadOnlySpan<byte>>? vetStart = null)
    {
        long maxBytes = (long)Megabytes << 20;
        long expected = stream.CanSeek && Until is null ? stream.Length : 0;
        InputException TooLarge() => new($"{name}: larger than the limit of {Megabytes} MB for {Kind}.");
        using MemoryStream content = new();
        byte[] block = new byte[MaxLineBytes];
        (int Line, int Bytes) open = (1, 0);
        bool hasLines = HasLines;
        for (int count; (count = stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false)) > 0;)
        {
            ReadOnlySpan<byte> read = block.AsSpan(0, count);
            (content.Length == 0 ? vetStart : null)?.Invoke(read);
            hasLines &= content.Length > 0 || IsBinary?.Invoke(read) != true;
            open = hasLines ? FollowLines(read, open, name) : open;
            if (Math.Max(expected, content.Length + count) > maxBytes)
            {
                throw TooLarge();
            }

            // Not at once: a long line is found within the first blocks.
            content.Capacity = content.Length > 2 * MaxLineBytes ? (int)Math.Max(content.Capacity, expected) : content.Capacity;
            content.Write(read);
            ReadOnlySpan<byte> all = content.GetBuffer().AsSpan(0, (int)content.Length);
            if (Until is not null && all[Math.Max(0, all.Length - count - Until.Length)..].IndexOf(Encoding.ASCII.GetBytes(Until)) >= 0)
            {
                break;
            }
        }

        return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
    }

    private (int Line, int Bytes) FollowLines(ReadOnlySpan<byte> block, (int Line, int Bytes) open, string name)
    {
        int firstEnd = block.IndexOfAny("\r\n"u8);
        if (open.Bytes + (firstEnd < 0 ? block.Length : firstEnd) > MaxLineBytes)
        {
            throw InputException.At(name, open.Line, $"longer than the limit of {MaxLineBytes >> 10} kB for a line of {Kind}.");
        }

        int line = open.Line + Math.Max(block.Count((byte)'\n'), block.Count((byte)'\r')), maxLines = (Megabytes << 20) / MinMeanLineBytes;
        return line > maxLines ? throw new InputException($"{name}: more than the limit of {maxLines} lines for {Kind}.")
            : (line, firstEnd < 0 ? open.Bytes + block.Length : block.Length - 1 - block.LastIndexOfAny("\r\n"u8));
    }
}
