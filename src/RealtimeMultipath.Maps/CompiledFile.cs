using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Maps;

/// <summary>All that reading a map file has given, in a form that is used where it lies: see docs/data-directory.md.</summary>
/// <param name="Key">The XXH128 of the map file.</param>
/// <param name="Warnings">Each without the file's name, with which it starts.</param>
internal sealed record CompiledFile(string Key, string Sha256, ParsedMap Parsed, IReadOnlyList<string> Warnings)
{
    /// <summary>Raise it also when the same map file comes to be read differently.</summary>
    public const int Version = 1;

    // Linux caches a file in pieces as large as its writes, and makes a whole piece resident when one byte is read.
    private const int BlockBytes = 1 << 16;
    private const int PageBytes = 4096;
    private const int MaxHeadBytes = 128 << 20;
    private const long MaxBytes = 512 << 20;
    private const int LeadBytes = 24;

    private static ReadOnlySpan<byte> Magic => "RTMPCMAP"u8;

    /// <returns>Null if it is damaged, or of another version or map.</returns>
    public static CompiledFile? Open(string path, string key)
    {
        // Without reading ahead, which would cache it in large pieces too.
        using FileStream file = new(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, 0, FileOptions.RandomAccess);
        if (file.Length is < PageBytes or > MaxBytes)
        {
            return null;
        }

        using BinaryReader lead = new(file);
        bool isOurs = Magic.SequenceEqual(lead.ReadBytes(Magic.Length));
        int version = lead.ReadInt32();
        int headBytes = lead.ReadInt32();
        ulong sum = lead.ReadUInt64();
        bool valuesStartOnPage = headBytes is >= 0 and <= MaxHeadBytes && (LeadBytes + headBytes) % PageBytes == 0;
        bool hasValues = valuesStartOnPage && LeadBytes + headBytes < file.Length;
        if (!isOurs || version != Version || !hasValues || SumOfRest(file, headBytes) != sum)
        {
            return null;
        }

        file.Position = LeadBytes;
        using BinaryReader head = new(new BufferedStream(file));
        try
        {
            return head.ReadString() == key ? new CompiledHeadReader(head, LeadBytes + headBytes).Read(key, file) : null;
        }
        catch (Exception e) when (e is EndOfStreamException or InvalidDataException or ArgumentException or FormatException)
        {
            return null;
        }
    }

    public void Write(Stream file)
    {
        using MemoryStream head = new();
        using BinaryWriter fields = new(head);
        using BinaryWriter lead = new(file, System.Text.Encoding.UTF8, leaveOpen: true);
        new CompiledHeadWriter(fields).Write(this);

        // The head is padded, so that the values start on a page and can be mapped into memory.
        head.SetLength(((LeadBytes + head.Length + PageBytes - 1) / PageBytes * PageBytes) - LeadBytes);
        ReadOnlySpan<byte> values = MemoryMarshal.AsBytes(Parsed.Map.Values.Counts);
        XxHash3 sum = new(seed: head.Length);
        sum.Append(head.GetBuffer().AsSpan(0, (int)head.Length));
        sum.Append(values);
        lead.Write(Magic);
        lead.Write(Version);
        lead.Write((int)head.Length);
        lead.Write(sum.GetCurrentHashAsUInt64());
        head.Position = 0;
        head.CopyTo(file, BlockBytes);
        for (int at = 0; at < values.Length; at += BlockBytes)
        {
            file.Write(values.Slice(at, Math.Min(BlockBytes, values.Length - at)));
        }

        GC.KeepAlive(Parsed);
    }

    // The file is read for this, and not mapped: pages that were checked through the mapping would stay in memory.
    private static ulong SumOfRest(FileStream file, int headBytes)
    {
        XxHash3 sum = new(seed: headBytes);
        Span<byte> block = stackalloc byte[BlockBytes];
        for (int count; (count = file.Read(block)) > 0;)
        {
            sum.Append(block[..count]);
        }

        return sum.GetCurrentHashAsUInt64();
    }
}
