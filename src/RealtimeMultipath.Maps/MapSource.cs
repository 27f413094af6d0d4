using System.Text;
using System.Text.Unicode;
using RealtimeMultipath.Maps.Packed;

namespace RealtimeMultipath.Maps;

/// <summary>Brings a map file to its reader: block by block if it is ordinary UTF-8, and otherwise whole.</summary>
/// <param name="allocate">Gives so many zeros, for the map's values.</param>
internal sealed class MapSource(string name, bool withEvidence, Func<int, MapValues> allocate)
{
    // Half of what the limit allows. Whatever comes near a limit is read whole, which judges it.
    private const int MaxStreamedLines = 16 << 20;

    /// <summary>Sees the file's bytes in order, each time with whether they are its first.</summary>
    public Action<ReadOnlySpan<byte>, bool>? OnRead { get; init; }

    private static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    public static FileStream Open(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0, FileOptions.SequentialScan);

    public static bool IsWithinLimit(FileStream file) => file.CanSeek && file.Length <= (long)MapFile.Limit.Megabytes << 20;

    /// <summary>The whole file, within the limits of its format. It may be a pipe, which can be read only once.</summary>
    public static byte[] ReadWhole(FileStream file, string name) =>
        (MapFile.Limit with { IsBinary = SectionFile.Recognises }).Read(file, name);

    public ParsedMap Read(Action<string>? warn)
    {
        using FileStream file = Open(name);
        if (IsWithinLimit(file))
        {
            List<string> warnings = [];
            try
            {
                if (TryStream(file, warnings.Add) is { } parsed)
                {
                    return parsed;
                }

                warnings.Clear();
                file.Position = 0;
            }
            finally
            {
                foreach (string warning in warnings)
                {
                    warn?.Invoke(warning);
                }
            }
        }

        byte[] content = ReadWhole(file, name);
        OnRead?.Invoke(content, true);
        return SectionFile.Recognises(content) ? PackedMap.Read(content, name, warn, withEvidence, allocate) : Parse(content, warn);
    }

    public ParsedMap Parse(ReadOnlySpan<byte> content, Action<string>? warn)
    {
        if (SectionFile.Recognises(content))
        {
            return PackedMap.Read(content.ToArray(), name, warn, withEvidence, allocate);
        }

        // The starts of zip (as in .xlsx and .ods), of the old .xls, and of gzip.
        if (content is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..])
        {
            throw new InputException($"{name}: this is a workbook or an archive. Save the map as plain CSV.");
        }

        ReadOnlySpan<byte> text = IsOrdinary(content) ? WithoutMark(content) : Encoding.UTF8.GetBytes(TextFile.Decode(content));
        using MapReader reader = new(name, warn, withEvidence);
        reader.Take(text.TrimEnd("\x1A\0"u8));
        return reader.Finish(text is [.., (byte)'\n' or (byte)'\r'], allocate);
    }

    // UTF-16 has zeros, and an old editor ends a file with Ctrl-Z.
    private static bool IsOrdinary(ReadOnlySpan<byte> text) => !text.ContainsAny((byte)0, (byte)0x1A) && Utf8.IsValid(text);

    private static ReadOnlySpan<byte> WithoutMark(ReadOnlySpan<byte> text) => text.StartsWith(ByteOrderMark) ? text[3..] : text;

    /// <returns>Null if the file has to be read whole instead.</returns>
    private ParsedMap? TryStream(FileStream file, Action<string> warn)
    {
        using MapReader reader = new(name, warn, withEvidence);
        byte[] block = new byte[FileLimit.MaxLineBytes];

        // The bytes of an unfinished line are held at the start of the block.
        int held = 0;
        long total = 0;
        bool endsWithLineEnd = false;
        bool isLast = false;
        while (!isLast)
        {
            int count = file.ReadAtLeast(block.AsSpan(held), block.Length - held, throwOnEndOfStream: false);
            if (total == 0 && SectionFile.Recognises(block.AsSpan(0, count)))
            {
                return null;
            }

            OnRead?.Invoke(block.AsSpan(held, count), total == 0);
            isLast = held + count < block.Length;
            ReadOnlySpan<byte> lines = block.AsSpan(0, isLast ? held + count : block.AsSpan().LastIndexOf((byte)'\n') + 1);
            if ((lines.IsEmpty && !isLast) || !IsOrdinary(lines) || reader.Lines > MaxStreamedLines || !IsWithinLimit(file))
            {
                return null;
            }

            reader.Take(total == 0 ? WithoutMark(lines) : lines);
            endsWithLineEnd = lines.IsEmpty ? endsWithLineEnd : lines[^1] is (byte)'\n' or (byte)'\r';
            held += count - lines.Length;
            total += count;
            block.AsSpan(lines.Length, held).CopyTo(block);
        }

        return reader.Finish(endsWithLineEnd, allocate);
    }
}
