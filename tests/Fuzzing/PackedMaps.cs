using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics;
using System.Text;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Fuzzing;

/// <summary>A small map with every layer, and the envelope of map format 2, written from the manual without the product's code.</summary>
internal static class PackedMaps
{
    public static readonly SignalName GpsL1 = new(GnssSystem.Gps, Band.L1, 'C');
    public static readonly SignalName GpsL2 = new(GnssSystem.Gps, Band.L2, 'W');

    /// <summary>Its track has three points near azimuth 90°, elevation 45°.</summary>
    public static MapLayers Layers { get; } = new(
        [
            new TrackLayer(
                GnssSystem.Gps,
                widthDegrees: 0.1f,
                azimuths: [16384, 16400, 16390],
                elevations: [32768, 32790, 33100],
                [
                    new TrackColumn(GpsL1, [12, 24, 255], [127, 0, -127], [0, 127, -5], [150, short.MinValue, short.MaxValue]),
                    new TrackColumn(GpsL2, [12, 0, 1], [], [], [-20, 0, 3]),
                ]),
        ],
        [new CodeLayer(GpsL1, new SkyField(90, [0.25f, -1.5f, float.NaN, 0]))],
        [new TrustLayer(Band.L1, new SkyField(90, [4, 30, float.NaN, 8]), OnTrackShare: 0.5f)]);

    public static MapHeader Header => new()
    {
        Station = "Süd",
        Position = Samples.Position,
        Antenna = "SIMULATED NONE",
        Notes = [new("method", "collocation")],
        Pattern = new([new(GnssSystem.Galileo, [Vector3.UnitZ, Vector3.UnitX], [.. Enumerable.Repeat(new Vector4(1, 2, 3, 4), 11)])]),
        Layers = Layers,
    };

    /// <summary>Every fifth cell is missing, and L2 has no sigmas.</summary>
    public static MultipathMap Map()
    {
        var grid = SkyGrid.Regular(90, 30);
        MapBuilder builder = new(grid, [Band.L1, Band.L2]);
        foreach (int cell in Enumerable.Range(0, grid.Cells).Where(cell => cell % 5 != 4))
        {
            builder.Set(cell, Band.L1, (cell * 1.234) - 6, sigmaMm: 0.5 + cell);
            builder.Set(cell, Band.L2, MapBuilder.LimitMm(Band.L2) * (cell % 2 == 0 ? 1 : -1));
            builder.SetSamples(cell, cell * 100);
        }

        return builder.Build(Header);
    }

    public static List<(string Tag, byte[] Content)> Expand(byte[] file)
    {
        List<(string Tag, byte[] Content)> sections = [];
        for (int at = 16; at < file.Length - 4;)
        {
            int length = BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(at + 4));
            using ZLibStream expanded = new(new MemoryStream(file, at + 8, length), CompressionMode.Decompress);
            using MemoryStream content = new();
            expanded.CopyTo(content);
            sections.Add((Encoding.ASCII.GetString(file, at, 4), content.ToArray()));
            at += 8 + length;
        }

        return sections;
    }

    public static byte[] Seal(IEnumerable<(string Tag, byte[] Content)> sections, int version = 2)
    {
        List<byte> body = [];
        foreach ((string tag, byte[] content) in sections)
        {
            using MemoryStream packed = new();
            using (ZLibStream packer = new(packed, CompressionLevel.Fastest, leaveOpen: true))
            {
                packer.Write(content);
            }

            body.AddRange([.. Encoding.ASCII.GetBytes(tag), .. BitConverter.GetBytes((int)packed.Length), .. packed.ToArray()]);
        }

        byte[] file = [0x89, .. "RTMAP\r\n"u8, .. BitConverter.GetBytes(version), .. BitConverter.GetBytes(body.Count + 20), .. body];
        return [.. file, .. BitConverter.GetBytes(Crc32.HashToUInt32(file))];
    }

    /// <summary>The sample with its sections expanded, each after its tag and two bytes of length, so that damage reaches them.</summary>
    public static byte[] Loose() =>
    [
        .. Expand(MapFile.Pack(Map())).SelectMany(IEnumerable<byte> (section) =>
            [.. Encoding.ASCII.GetBytes(section.Tag), .. BitConverter.GetBytes((ushort)section.Content.Length), .. section.Content]),
    ];

    /// <summary>Undoes <see cref="Loose"/>. What starts as a file does stays as it is, so that the envelope is tried too.</summary>
    public static byte[] Tightened(byte[] loose)
    {
        if (loose is [0x89, ..])
        {
            return loose;
        }

        List<(string Tag, byte[] Content)> sections = [];
        for (int at = 0; at + 6 <= loose.Length;)
        {
            int end = Math.Min(at + 6 + BitConverter.ToUInt16(loose, at + 4), loose.Length);
            sections.Add((Encoding.ASCII.GetString(loose, at, 4), loose[(at + 6)..end]));
            at = end;
        }

        return Seal(sections);
    }
}
