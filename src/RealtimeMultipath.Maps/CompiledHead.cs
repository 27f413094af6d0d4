using System.Numerics;
using System.Runtime.InteropServices;
using RealtimeMultipath.Maps.Packed;

namespace RealtimeMultipath.Maps;

/// <summary>
/// Writes all of a <see cref="CompiledFile"/> but the map's values. A list is preceded by its count, and something that may be
/// missing by whether it is there. <see cref="CompiledHeadReader"/> reads the same fields in the same order.
/// </summary>
internal sealed class CompiledHeadWriter(BinaryWriter head)
{
    public const int NoDeclaredRows = -1;

    public void Write(CompiledFile file)
    {
        MultipathMap map = file.Parsed.Map;
        head.Write(file.Key);
        head.Write(file.Sha256);
        WriteList(file.Warnings, head.Write);
        head.Write(file.Parsed.Rows);
        head.Write(file.Parsed.DeclaredRows ?? NoDeclaredRows);
        head.Write(file.Parsed.EndsWithLineEnd);
        WriteAxis(map.Grid.Azimuth);
        WriteAxis(map.Grid.Elevation);
        WriteList(map.Bands, band => head.Write((byte)band));
        WriteHeader(map.Header);
    }

    private void WriteHeader(MapHeader header)
    {
        WriteText(header.Station);
        WriteText(header.Antenna);
        WritePosition(header.Position);
        WritePosition(header.StatedPosition);
        head.Write((byte)header.Lookup);
        WriteList(header.Notes, WriteNote);
        head.Write(header.Pattern is not null);
        if (header.Pattern is not null)
        {
            WriteList(header.Pattern.Passes, WritePass);
        }

        // Without layers nothing is written, as before there were any.
        if (!header.Layers.IsEmpty)
        {
            head.Write(true);
            WriteBytes(SectionFile.Join([.. LayerSections.Write(header.Layers)]));
        }
    }

    private void WriteList<T>(IReadOnlyList<T> items, Action<T> write)
    {
        head.Write(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    private void WriteBytes(ReadOnlySpan<byte> bytes)
    {
        head.Write(bytes.Length);
        head.Write(bytes);
    }

    private void WriteText(string? text)
    {
        head.Write(text is not null);
        if (text is not null)
        {
            head.Write(text);
        }
    }

    private void WritePosition(Ecef? position)
    {
        head.Write(position is not null);
        if (position is { } known)
        {
            head.Write(known.X);
            head.Write(known.Y);
            head.Write(known.Z);
        }
    }

    private void WriteAxis(GridAxis axis)
    {
        head.Write(axis.FirstDegrees);
        head.Write(axis.StepDegrees);
        head.Write(axis.Count);
    }

    private void WriteNote(KeyValuePair<string, string> note)
    {
        head.Write(note.Key);
        head.Write(note.Value);
    }

    private void WritePass(SignalPass pass)
    {
        head.Write((byte)pass.System);
        WriteBytes(MemoryMarshal.AsBytes(pass.Knots));
        WriteBytes(pass.Counts);
    }
}

/// <summary>Reads what <see cref="CompiledHeadWriter"/> has written, from after the key, and maps the values that follow it.</summary>
/// <param name="valuesOffset">Where the head ends in the file.</param>
internal sealed class CompiledHeadReader(BinaryReader head, int valuesOffset)
{
    /// <exception cref="InvalidDataException">A count cannot be right, or the values do not fill the grid.</exception>
    public CompiledFile Read(string key, FileStream file)
    {
        string sha256 = head.ReadString();
        string[] warnings = ReadList(head.ReadString);
        int rows = head.ReadInt32();
        int declaredRows = head.ReadInt32();
        bool endsWithLineEnd = head.ReadBoolean();
        SkyGrid grid = new(Azimuth: ReadAxis(), Elevation: ReadAxis());
        Band[] bands = ReadList(() => (Band)head.ReadByte());
        MapHeader header = ReadHeader();

        int length = new Tiling(grid, bands.Length).Length;
        if (file.Length != valuesOffset + ((long)length * sizeof(short)))
        {
            throw new InvalidDataException();
        }

        MultipathMap map = new(header, grid, bands, MapValues.Map(file, valuesOffset, length), sigmas: null, samples: null, present: null);
        ParsedMap parsed = new(map, rows, declaredRows <= CompiledHeadWriter.NoDeclaredRows ? null : declaredRows, endsWithLineEnd);
        return new CompiledFile(key, sha256, parsed, warnings);
    }

    private MapHeader ReadHeader() => new()
    {
        Station = ReadText(),
        Antenna = ReadText(),
        Position = ReadPosition(),
        StatedPosition = ReadPosition(),
        Lookup = (MapLookup)head.ReadByte(),
        Notes = ReadList(() => new KeyValuePair<string, string>(head.ReadString(), head.ReadString())),
        Pattern = head.ReadBoolean() ? new SignalPattern(ReadList(ReadPass)) : null,
        Layers = ReadLayers(),
    };

    // The layers come last. The head of a map without any has only padding here, or ends here.
    private MapLayers ReadLayers()
    {
        if (head.BaseStream.Position >= valuesOffset || !head.ReadBoolean())
        {
            return MapLayers.None;
        }

        List<Section> sections = SectionFile.Split(ReadBytes());
        return LayerSections.Read(sections.ToLookup(section => section.Tag));
    }

    // Each item takes at least a byte of the head.
    private int ReadCount()
    {
        int count = head.ReadInt32();
        return count >= 0 && count <= valuesOffset ? count : throw new InvalidDataException();
    }

    private T[] ReadList<T>(Func<T> read)
    {
        var items = new T[ReadCount()];
        for (int i = 0; i < items.Length; i++)
        {
            items[i] = read();
        }

        return items;
    }

    private byte[] ReadBytes() => head.ReadBytes(ReadCount());

    private string? ReadText() => head.ReadBoolean() ? head.ReadString() : null;

    private Ecef? ReadPosition() => head.ReadBoolean() ? new Ecef(head.ReadDouble(), head.ReadDouble(), head.ReadDouble()) : null;

    private GridAxis ReadAxis() => new(head.ReadDouble(), head.ReadDouble(), head.ReadInt32());

    private SignalPass ReadPass()
    {
        var system = (GnssSystem)head.ReadByte();
        Vector3[] knots = MemoryMarshal.Cast<byte, Vector3>(ReadBytes()).ToArray();
        return new SignalPass(system, knots, counts: ReadBytes());
    }
}
