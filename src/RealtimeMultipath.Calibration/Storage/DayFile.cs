using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Storage;

/// <param name="Inputs">A fingerprint of all that the day was solved from.</param>
/// <param name="EndsItsFiles">None of its observation files goes on into a later day.</param>
internal sealed record DayOrigin(string Inputs, bool EndsItsFiles, string[] Warnings);

internal sealed record DayHeader(DateOnly Date, DayOrigin Origin, StoredStation[] Stations, BaselineSummary[] Baselines);

internal sealed record StoredStation(StationFacts Facts, int Samples, int ThirdSamples, uint Crc32);

/// <summary>A solved day on disk, format 1: see docs/stored-days.md. The names in the header's records are part of it.</summary>
internal static class DayFile
{
    private const string Magic = "rtmultipath-day ";
    private const int FormatVersion = 1;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static bool IsOne(ReadOnlySpan<byte> start) => start.StartsWith(Encoding.ASCII.GetBytes(Magic));

    public static void Write(string path, SolvedDay day, DayOrigin origin) => AtomicFile.Write(path, stream =>
    {
        StoredStation[] stations = Array.ConvertAll(day.Stations, station =>
            new StoredStation(station.Facts, station.Samples.Length, station.ThirdSamples.Length, CheckOf(station)));
        string header = JsonSerializer.Serialize(new DayHeader(day.Date, origin, stations, day.Baselines), Json);
        stream.Write(Encoding.UTF8.GetBytes($"{Magic}{FormatVersion}\n{header}\n"));
        foreach (SolvedStation station in day.Stations)
        {
            stream.Write(BytesOf(station.Samples));
            stream.Write(BytesOf(station.ThirdSamples));
        }
    });

    /// <exception cref="InputException">The file is unreadable, damaged, or from a later release.</exception>
    public static DayHeader ReadHeader(string path) => Read(path, (_, header) => header);

    /// <inheritdoc cref="ReadHeader"/>
    public static SolvedDay Read(string path) =>
        Read(
            path,
            (stream, header) =>
                new SolvedDay(
                    header.Date,
                    Array.ConvertAll(
                        header.Stations,
                        stored =>
                            new SolvedStation(
                                stored.Facts,
                                Next<Sample>(stream, stored.Samples),
                                Next<ThirdSample>(stream, stored.ThirdSamples))
                                is var station
                            && CheckOf(station) == stored.Crc32
                                ? station
                                : throw Damaged()),
                    header.Baselines));

    private static T Read<T>(string path, Func<Stream, DayHeader, T> read) => InputException.Guard(path, () =>
    {
        using FileStream stream = File.OpenRead(path);
        if (Encoding.ASCII.GetString(Line(stream)) != $"{Magic}{FormatVersion}")
        {
            throw new InvalidDataException($"not a stored day of format {FormatVersion}. If a later release wrote it, use that one.");
        }

        try
        {
            return read(stream, JsonSerializer.Deserialize<DayHeader>(Line(stream), Json) ?? throw Damaged());
        }
        catch (Exception e) when (e is JsonException or EndOfStreamException)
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
            line.Add((byte)next);
        }

        return [.. line];
    }

    private static T[] Next<T>(Stream stream, int count) where T : struct
    {
        T[] items = count >= 0 && count <= stream.Length ? new T[count] : throw Damaged();
        stream.ReadExactly(BytesOf(items));
        return items;
    }

    private static uint CheckOf(SolvedStation station)
    {
        Crc32 crc = new();
        crc.Append(BytesOf(station.Samples));
        crc.Append(BytesOf(station.ThirdSamples));
        return crc.GetCurrentHashAsUInt32();
    }

    private static Span<byte> BytesOf<T>(T[] items) where T : struct => MemoryMarshal.AsBytes(items.AsSpan());
}
