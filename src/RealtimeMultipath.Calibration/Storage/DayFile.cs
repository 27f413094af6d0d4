using System.IO.Hashing;
using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Storage;

/// <summary>A solved day on disk, little-endian: its header, then records for each station and each short baseline.</summary>
internal static class DayFile
{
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
        header.Write(stream);
        Array.ForEach([.. stations, .. lines], bytes => stream.Write(bytes));
    });

    /// <inheritdoc cref="DayHeader.Read(string)"/>
    public static SolvedDay Read(string path) => DayHeader.Read(path, (stream, header) =>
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

    private static byte[] Next(Stream stream, long count, uint crc32)
    {
        byte[] bytes = count >= 0 && count <= stream.Length ? new byte[count] : throw DayHeader.Damaged();
        stream.ReadExactly(bytes);
        return Crc32.HashToUInt32(bytes) == crc32 ? bytes : throw DayHeader.Damaged();
    }
}
