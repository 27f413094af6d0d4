using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Residuals.ShortBaselines;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Storage;

/// <param name="Inputs">A fingerprint of all that the day was solved from.</param>
/// <param name="EndsItsFiles">None of its observation files goes on into a later day.</param>
internal sealed record DayOrigin(string Inputs, bool EndsItsFiles, string[] Warnings);

/// <param name="ShortBaselines">Null in format 1.</param>
internal sealed record DayHeader(
    DateOnly Date, DayOrigin Origin, StoredStation[] Stations, BaselineSummary[] Baselines, StoredShortBaseline[]? ShortBaselines = null);

/// <param name="Bytes">Of its records, since format 2.</param>
/// <param name="Tracked">Since format 2.</param>
/// <param name="ThirdSamples">Only in format 1.</param>
internal sealed record StoredStation(
    StationFacts Facts, int Samples, uint Crc32, int Bytes = 0, Band[]? Tracked = null, int? ThirdSamples = null);

internal sealed record StoredShortBaseline(string From, string To, int Samples, int Bytes, uint Crc32);

/// <summary>A solved day on disk: see docs/stored-days.md. The names in the header's records are part of the format.</summary>
internal static class DayFile
{
    public const int FormatVersion = 2;
    private const int MaxHeaderBytes = 16 << 20;
    private const string Magic = "rtmultipath-day ";

    public static bool IsOne(ReadOnlySpan<byte> start) => start.StartsWith(Encoding.ASCII.GetBytes(Magic));

    public static void Write(string path, SolvedDay day, DayOrigin origin) => AtomicFile.Write(path, stream =>
    {
        byte[][] stations = Array.ConvertAll(day.Stations, station => DayRecords.Pack(station.Samples));
        byte[][] lines = Array.ConvertAll(day.ShortBaselines, line => DayRecords.Pack(line.Samples));
        DayHeader header = new(
            day.Date,
            origin,
            [
                .. day.Stations.Zip(stations, (station, bytes) =>
                    new StoredStation(station.Facts, station.Samples.Length, Crc32.HashToUInt32(bytes), bytes.Length, station.Tracked)),
            ],
            day.Baselines,
            [
                .. day.ShortBaselines.Zip(lines, (line, bytes) =>
                    new StoredShortBaseline(line.From, line.To, line.Samples.Length, bytes.Length, Crc32.HashToUInt32(bytes))),
            ]);
        stream.Write(Encoding.UTF8.GetBytes($"{Magic}{FormatVersion}\n{JsonSerializer.Serialize(header, DayJson.Default.DayHeader)}\n"));
        Array.ForEach([.. stations, .. lines], bytes => stream.Write(bytes));
    });

    /// <exception cref="InputException">The file is unreadable, damaged, or from a later release.</exception>
    public static DayHeader ReadHeader(string path) => Read(path, (_, header) => header);

    /// <inheritdoc cref="ReadHeader"/>
    public static SolvedDay Read(string path) => Read(path, (stream, header) =>
    {
        SolvedStation[] stations = Array.ConvertAll(header.Stations, stored => stored.ThirdSamples is { } thirds
            ? DayRecordsOfFormat1.Unpack(stored, Next(stream, DayRecordsOfFormat1.BytesOf(stored.Samples, thirds), stored.Crc32))
            : new SolvedStation(
                stored.Facts, DayRecords.UnpackSamples(Next(stream, stored.Bytes, stored.Crc32), stored.Samples), stored.Tracked ?? []));
        ShortBaseline[] lines = header.ShortBaselines is null
            ? [.. DayRecordsOfFormat1.ShortBaselinesOf(stations)]
            : Array.ConvertAll(header.ShortBaselines, stored => new ShortBaseline(
                stored.From, stored.To, DayRecords.UnpackShort(Next(stream, stored.Bytes, stored.Crc32), stored.Samples)));
        return new SolvedDay(header.Date, stations, header.Baselines, lines);
    });

    private static T Read<T>(string path, Func<Stream, DayHeader, T> read) => InputException.Guard(path, () =>
    {
        using FileStream stream = File.OpenRead(path);
        if (Encoding.ASCII.GetString(Line(stream)) is not ($"{Magic}1" or $"{Magic}2"))
        {
            throw new InvalidDataException($"not a stored day of format 1 or {FormatVersion}. If a later release wrote it, use that one.");
        }

        try
        {
            return read(stream, JsonSerializer.Deserialize(Line(stream), DayJson.Default.DayHeader) ?? throw Damaged());
        }
        catch (Exception e) when (e is JsonException or EndOfStreamException or ArgumentOutOfRangeException)
        {
            throw Damaged();
        }
    });

    private static InvalidDataException Damaged() => new("the stored day is damaged. Its observations are needed again.");

    private static byte[] Line(Stream stream)
    {
        List<byte> line = [];
        for (int next; (next = stream.ReadByte()) is >= 0 and not '\n';)
        {
            line.Add(line.Count < MaxHeaderBytes ? (byte)next : throw Damaged());
        }

        return [.. line];
    }

    private static byte[] Next(Stream stream, long count, uint crc32)
    {
        byte[] bytes = count >= 0 && count <= stream.Length ? new byte[count] : throw Damaged();
        stream.ReadExactly(bytes);
        return Crc32.HashToUInt32(bytes) == crc32 ? bytes : throw Damaged();
    }
}
