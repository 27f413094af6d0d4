using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;

namespace RealtimeMultipath.Maps.Packed;

/// <summary>The envelope of map format 2: a lead, tagged and compressed sections, and a checksum. See docs/map-format.md.</summary>
internal static class SectionFile
{
    public const int Version = 2;
    public const int MagicBytes = 8;

    private const int LeadBytes = MagicBytes + 8;
    private const int SectionLeadBytes = 8;
    private const int ChecksumBytes = 4;
    private const int MaxSections = 1000;

    // The first byte is no text's, and the line end shows a transfer that took the file for text.
    private static ReadOnlySpan<byte> Magic => [0x89, (byte)'R', (byte)'T', (byte)'M', (byte)'A', (byte)'P', (byte)'\r', (byte)'\n'];

    /// <summary>Also true if the magic is cut or has one bad byte, so that such a file is called damaged and not a bad CSV.</summary>
    public static bool Recognises(ReadOnlySpan<byte> start)
    {
        if (start.Length < MagicBytes)
        {
            return !start.IsEmpty && Magic.StartsWith(start);
        }

        int same = 0;
        for (int place = 0; place < MagicBytes; place++)
        {
            same += start[place] == Magic[place] ? 1 : 0;
        }

        // The version's zeros tell it from a CSV file with a title that comes close.
        bool isBinary = start[..Math.Min(start.Length, LeadBytes)].Contains((byte)0);
        return start.StartsWith(Magic[..^2]) || (same == MagicBytes - 1 && isBinary);
    }

    public static Section Pack(string tag, Action<BinaryWriter> write)
    {
        using MemoryStream packed = new();
        using (BinaryWriter content = new(new BufferedStream(new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true), 1 << 16)))
        {
            write(content);
        }

        return new Section(tag, packed.ToArray());
    }

    public static byte[] Join(IReadOnlyList<Section> sections)
    {
        byte[] file = new byte[LeadBytes + sections.Sum(section => SectionLeadBytes + section.Packed.Count) + ChecksumBytes];
        using BinaryWriter output = new(new MemoryStream(file));
        output.Write(Magic);
        output.Write(Version);
        output.Write(file.Length);
        foreach (Section section in sections)
        {
            output.Write(Encoding.ASCII.GetBytes(section.Tag));
            output.Write(section.Packed.Count);
            output.Write(section.Packed);
        }

        output.Write(Crc32.HashToUInt32(file.AsSpan(..^ChecksumBytes)));
        return file;
    }

    /// <exception cref="InvalidDataException">The file is not whole, or of another version. The message is for the user.</exception>
    public static List<Section> Split(byte[] file)
    {
        CheckEnvelope(file);
        List<Section> sections = [];
        int end = file.Length - ChecksumBytes;
        for (int at = LeadBytes; at < end;)
        {
            int start = at + SectionLeadBytes;
            int length = start <= end ? BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(at + 4)) : -1;
            if (length < 0 || length > end - start || file.AsSpan(at, 4).ContainsAnyExceptInRange((byte)'A', (byte)'Z'))
            {
                throw Invalid($"no section starts at byte {at}");
            }

            if (sections.Count == MaxSections)
            {
                throw Invalid($"it has more than {MaxSections} sections");
            }

            sections.Add(new Section(Encoding.ASCII.GetString(file, at, 4), new ArraySegment<byte>(file, start, length)));
            at = start + length;
        }

        return sections;
    }

    /// <summary>For a file that arrived as it was written, but breaks the format's rules.</summary>
    public static InvalidDataException Invalid(string problem) =>
        new($"this is no valid map: {problem}. Calibrate again, or mend the program that wrote it.");

    // Later versions keep the lead and the checksum, so damage to the version is told from a version that is really later.
    private static void CheckEnvelope(ReadOnlySpan<byte> file)
    {
        const string Remedy = "Copy it again, or calibrate again.";
        if (file.Length < LeadBytes + ChecksumBytes)
        {
            throw new InvalidDataException($"the map is cut short, after {file.Length} bytes. {Remedy}");
        }

        if (!file.StartsWith(Magic))
        {
            throw new InvalidDataException("the map is damaged in its first bytes. Copy it again, as a binary file and not as text.");
        }

        uint stated = BinaryPrimitives.ReadUInt32LittleEndian(file[(MagicBytes + 4)..]);
        if (stated != file.Length)
        {
            string problem = stated > file.Length ? "cut short or damaged" : "damaged";
            throw new InvalidDataException($"the map is {problem}: it has {file.Length} bytes, but should have {stated}. {Remedy}");
        }

        if (Crc32.HashToUInt32(file[..^ChecksumBytes]) != BinaryPrimitives.ReadUInt32LittleEndian(file[^ChecksumBytes..]))
        {
            throw new InvalidDataException($"the map is damaged: its checksum does not match. {Remedy}");
        }

        uint version = BinaryPrimitives.ReadUInt32LittleEndian(file[MagicBytes..]);
        if (version != Version)
        {
            throw new InvalidDataException(
                $"map format {version} is not supported. This version reads CSV and format {Version}; upgrade rtmultipath.");
        }
    }
}
