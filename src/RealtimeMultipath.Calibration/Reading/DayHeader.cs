using System.Text;
using System.Text.Json;

namespace RealtimeMultipath.Calibration.Reading;

/// <param name="Inputs">A fingerprint of all that the day was solved from.</param>
/// <param name="EndsItsFiles">None of its observation files goes on into a later day.</param>
internal sealed record DayOrigin(string Inputs, bool EndsItsFiles, string[] Warnings);

/// <param name="Bytes">Of its records, since format 2.</param>
/// <param name="Tracked">Since format 2.</param>
/// <param name="ThirdSamples">Only in format 1.</param>
internal sealed record StoredStation(
    StationFacts Facts, int Samples, uint Crc32, int Bytes = 0, Band[]? Tracked = null, int? ThirdSamples = null);

internal sealed record StoredShortBaseline(string From, string To, int Samples, int Bytes, uint Crc32);

/// <summary>The start of a stored day: a line with its format, and one of JSON. The names in its records are part of the format.</summary>
/// <param name="ShortBaselines">Null in format 1.</param>
internal sealed record DayHeader(
    DateOnly Date, DayOrigin Origin, StoredStation[] Stations, BaselineFacts[] Baselines, StoredShortBaseline[]? ShortBaselines = null)
{
    public const int FormatVersion = 2;
    private const int MaxHeaderBytes = 16 << 20;
    private const string Magic = "rtmultipath-day ";

    public static bool IsAt(ReadOnlySpan<byte> start) => start.StartsWith(Encoding.ASCII.GetBytes(Magic));

    /// <exception cref="InputException">The file is unreadable, damaged, or from a later release.</exception>
    public static DayHeader Read(string path) => Read(path, (_, header) => header);

    /// <param name="read">Gets what follows the header.</param>
    public static T Read<T>(string path, Func<Stream, DayHeader, T> read) => InputException.Guard(path, () =>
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

    public static InvalidDataException Damaged() => new("the stored day is damaged. Its observations are needed again.");

    public void Write(Stream stream) =>
        stream.Write(Encoding.UTF8.GetBytes($"{Magic}{FormatVersion}\n{JsonSerializer.Serialize(this, DayJson.Default.DayHeader)}\n"));

    private static byte[] Line(Stream stream)
    {
        List<byte> line = [];
        for (int next; (next = stream.ReadByte()) is >= 0 and not '\n';)
        {
            line.Add(line.Count < MaxHeaderBytes ? (byte)next : throw Damaged());
        }

        return [.. line];
    }
}
