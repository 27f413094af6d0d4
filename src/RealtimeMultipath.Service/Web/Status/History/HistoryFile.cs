using System.Buffers.Binary;
using System.Security.Cryptography;

namespace RealtimeMultipath.Service.Web.Status.History;

/// <summary>A time in which the service was not running.</summary>
/// <param name="From">When it stopped. After a crash, this is when it last saved its history.</param>
/// <param name="WasOrderly">It was told to stop. If not, it crashed or was killed, or the host lost power.</param>
internal sealed record ServiceGap(DateTimeOffset From, DateTimeOffset To, bool WasOrderly);

/// <summary>All stations' histories at one moment.</summary>
/// <param name="IsFinal">It was saved because the service was stopping.</param>
/// <param name="Stations">By mount.</param>
internal sealed record SavedHistory(
    DateTimeOffset Time, bool IsFinal, IReadOnlyList<ServiceGap> Gaps, IReadOnlyDictionary<string, StationHistory> Stations);

/// <summary>The bytes of graphs.bin, format 1: see docs/monitoring.md.</summary>
internal static class HistoryFile
{
    public const string Name = "graphs.bin";

    private const int Version = 1;

    private static ReadOnlySpan<byte> Magic => "RTMPGRPH"u8;

    public static byte[] Write(SavedHistory history)
    {
        using MemoryStream bytes = new();
        using BinaryWriter writer = new(bytes);
        writer.Write(Magic);
        writer.Write(Version);
        writer.Write(history.Time.UtcTicks);
        writer.Write(history.IsFinal);
        writer.Write(history.Gaps.Count);
        foreach (ServiceGap gap in history.Gaps)
        {
            writer.Write(gap.From.UtcTicks);
            writer.Write(gap.To.UtcTicks);
            writer.Write(gap.WasOrderly);
        }

        writer.Write(history.Stations.Count);
        foreach ((string mount, StationHistory station) in history.Stations)
        {
            writer.Write(mount);
            station.WriteTo(writer);
        }

        writer.Write(SHA256.HashData(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));
        return bytes.ToArray();
    }

    /// <summary>Whether a later release has written it. Every format ends in its hash, so damage does not pass for a new version.</summary>
    public static bool IsOfLaterFormat(byte[] file) => IsWhole(file) && VersionOf(file) > Version;

    /// <returns>Null if it is damaged, or of another format.</returns>
    public static SavedHistory? Read(byte[] file)
    {
        if (!IsWhole(file) || VersionOf(file) != Version)
        {
            return null;
        }

        int start = Magic.Length + sizeof(int);
        using BinaryReader reader = new(new MemoryStream(file, start, file.Length - start - SHA256.HashSizeInBytes));
        try
        {
            return ReadBody(reader);
        }
        catch (Exception e) when (e is IOException or InvalidDataException or ArgumentException or FormatException)
        {
            return null;
        }
    }

    private static bool IsWhole(ReadOnlySpan<byte> file)
    {
        int contentBytes = file.Length - SHA256.HashSizeInBytes;
        return contentBytes >= Magic.Length + sizeof(int)
            && file.StartsWith(Magic)
            && file[contentBytes..].SequenceEqual(SHA256.HashData(file[..contentBytes]));
    }

    private static int VersionOf(ReadOnlySpan<byte> file) => BinaryPrimitives.ReadInt32LittleEndian(file[Magic.Length..]);

    private static SavedHistory ReadBody(BinaryReader reader)
    {
        DateTimeOffset ReadTime() => new(reader.ReadInt64(), TimeSpan.Zero);

        DateTimeOffset time = ReadTime();
        bool isFinal = reader.ReadBoolean();
        List<ServiceGap> gaps = [];
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            gaps.Add(new ServiceGap(From: ReadTime(), To: ReadTime(), WasOrderly: reader.ReadBoolean()));
        }

        Dictionary<string, StationHistory> stations = [];
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            string mount = reader.ReadString();
            stations[mount] = StationHistory.ReadFrom(reader);
        }

        return new SavedHistory(time, isFinal, gaps, stations);
    }
}
