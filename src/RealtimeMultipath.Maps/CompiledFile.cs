using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;
using RealtimeMultipath.Maps.Packed;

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
        (bool isOurs, int version, int headBytes, ulong sum) =
            (Magic.SequenceEqual(lead.ReadBytes(Magic.Length)), lead.ReadInt32(), lead.ReadInt32(), lead.ReadUInt64());
        if (!isOurs || version != Version || headBytes is < 0 or > MaxHeadBytes || (LeadBytes + headBytes) % PageBytes != 0
            || LeadBytes + headBytes >= file.Length || SumOfRest(file, headBytes) != sum)
        {
            return null;
        }

        file.Position = LeadBytes;
        using BinaryReader head = new(new BufferedStream(file));
        try
        {
            return head.ReadString() == key ? Read(head, key, file, LeadBytes + headBytes) : null;
        }
        catch (Exception e) when (e is EndOfStreamException or InvalidDataException or ArgumentException or FormatException)
        {
            return null;
        }
    }

    public void Write(Stream file)
    {
        using MemoryStream head = new();
        using BinaryWriter fields = new(head), lead = new(file, System.Text.Encoding.UTF8, leaveOpen: true);
        Write(fields);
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

    // By reading, since pages that were checked through the mapping would stay resident.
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

    private static CompiledFile Read(BinaryReader head, string key, FileStream file, int offset)
    {
        int Count() => head.ReadInt32() is >= 0 and int count && count <= offset ? count : throw new InvalidDataException();
        T[] List<T>(Func<T> read) => [.. Enumerable.Range(0, Count()).Select(_ => read())];
        string? Text() => head.ReadBoolean() ? head.ReadString() : null;
        Ecef? Position() => head.ReadBoolean() ? new Ecef(head.ReadDouble(), head.ReadDouble(), head.ReadDouble()) : null;
        GridAxis Axis() => new(head.ReadDouble(), head.ReadDouble(), head.ReadInt32());
        SignalPass Pass() =>
            new((GnssSystem)head.ReadByte(), MemoryMarshal.Cast<byte, Vector3>(head.ReadBytes(Count())).ToArray(), head.ReadBytes(Count()));

        (string sha256, string[] warnings) = (head.ReadString(), List(head.ReadString));
        (int rows, int declared, bool endsWithLineEnd) = (head.ReadInt32(), head.ReadInt32(), head.ReadBoolean());
        (SkyGrid grid, Band[] bands) = (new SkyGrid(Axis(), Axis()), List(() => (Band)head.ReadByte()));
        MapHeader header = new()
        {
            Station = Text(),
            Antenna = Text(),
            Position = Position(),
            StatedPosition = Position(),
            Lookup = (MapLookup)head.ReadByte(),
            Notes = List(() => new KeyValuePair<string, string>(head.ReadString(), head.ReadString())),
            Pattern = head.ReadBoolean() ? new SignalPattern(List(Pass)) : null,
        };

        // The layers come last. An entry of a map without any has only padding here, or ends here.
        if (head.BaseStream.Position < offset && head.ReadBoolean())
        {
            List<Section> sections = SectionFile.Split(head.ReadBytes(Count()));
            header = header with { Layers = LayerSections.Read(sections.ToLookup(section => section.Tag)) };
        }

        int length = new Tiling(grid, bands.Length).Length;
        MapValues values = file.Length == offset + ((long)length * sizeof(short))
            ? MapValues.Map(file, offset, length)
            : throw new InvalidDataException();
        MultipathMap map = new(header, grid, bands, values, null, null, null);
        return new CompiledFile(key, sha256, new ParsedMap(map, rows, declared < 0 ? null : declared, endsWithLineEnd), warnings);
    }

    private void Write(BinaryWriter head)
    {
        bool Has(object? value)
        {
            head.Write(value is not null);
            return value is not null;
        }

        IReadOnlyList<T> Counted<T>(IReadOnlyList<T> items)
        {
            head.Write(items.Count);
            return items;
        }

        void Bytes(ReadOnlySpan<byte> bytes)
        {
            head.Write(bytes.Length);
            head.Write(bytes);
        }

        (MultipathMap map, MapHeader header) = (Parsed.Map, Parsed.Map.Header);
        head.Write(Key);
        head.Write(Sha256);
        Counted(Warnings).ToList().ForEach(head.Write);
        head.Write(Parsed.Rows);
        head.Write(Parsed.DeclaredRows ?? -1);
        head.Write(Parsed.EndsWithLineEnd);
        foreach (GridAxis axis in (GridAxis[])[map.Grid.Azimuth, map.Grid.Elevation])
        {
            head.Write(axis.FirstDegrees);
            head.Write(axis.StepDegrees);
            head.Write(axis.Count);
        }

        Bytes([.. map.Bands.Select(band => (byte)band)]);
        foreach (string? text in (string?[])[header.Station, header.Antenna])
        {
            Array.ForEach(Has(text) ? [text!] : Array.Empty<string>(), head.Write);
        }

        foreach (Ecef? position in (Ecef?[])[header.Position, header.StatedPosition])
        {
            Array.ForEach(Has(position) ? [position!.Value.X, position.Value.Y, position.Value.Z] : Array.Empty<double>(), head.Write);
        }

        head.Write((byte)header.Lookup);
        foreach ((string name, string value) in Counted(header.Notes))
        {
            head.Write(name);
            head.Write(value);
        }

        foreach (SignalPass pass in Has(header.Pattern) ? Counted(header.Pattern!.Passes) : [])
        {
            head.Write((byte)pass.System);
            Bytes(MemoryMarshal.AsBytes(pass.Knots));
            Bytes(pass.Counts);
        }

        if (!header.Layers.IsEmpty)
        {
            head.Write(true);
            Bytes(SectionFile.Join([.. LayerSections.Write(header.Layers)]));
        }
    }
}
