using System.Text;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>Writes RINEX 3.04 observations.</summary>
public sealed class ObservationWriter(Stream output)
{
    public void WriteHeader(
        string marker,
        Ecef position,
        string antenna,
        GpsTime first,
        IEnumerable<(GnssSystem System, string[] Codes)> codes,
        IReadOnlyDictionary<Satellite, int> channels)
    {
        DateTime t = first.Calendar;
        string[] lines =
        [
            HeaderLine.Of($"     3.04           OBSERVATION DATA    M", "RINEX VERSION / TYPE"),
            HeaderLine.Of($"rtmultipath", "PGM / RUN BY / DATE"),
            HeaderLine.Of($"SIMULATED DATA", "COMMENT"),
            HeaderLine.Of($"{marker}", "MARKER NAME"),
            HeaderLine.Of($"", "OBSERVER / AGENCY"),
            HeaderLine.Of($"{"",20}SIMULATOR", "REC # / TYPE / VERS"),
            HeaderLine.Of($"{"",20}{antenna}", "ANT # / TYPE"),
            HeaderLine.Of($"{position.X,14:F4}{position.Y,14:F4}{position.Z,14:F4}", "APPROX POSITION XYZ"),
            HeaderLine.Of($"{0.0,14:F4}{0.0,14:F4}{0.0,14:F4}", "ANTENNA: DELTA H/E/N"),
            .. codes.SelectMany(list => TypeLines(list.System, list.Codes)),
            HeaderLine.Of($"{t.Year,6}{t.Month,6}{t.Day,6}{t.Hour,6}{t.Minute,6}{t.Second,5}.0000000     GPS", "TIME OF FIRST OBS"),
            .. ChannelLines(channels),
            HeaderLine.Of($"", "END OF HEADER"),
        ];
        output.Write(Encoding.ASCII.GetBytes(string.Join('\n', lines) + "\n"));
    }

    public void WriteEpoch(GpsTime time, int satellites) =>
        output.Write(
            Encoding.ASCII.GetBytes(FormattableString.Invariant($"> {time.Calendar:yyyy MM dd HH mm ss.fffffff}  0{satellites,3}\n")));

    /// <param name="values">Each with whether lock was lost before it.</param>
    public void WriteSatellite(Satellite satellite, ReadOnlySpan<(double Value, bool LostLock)> values)
    {
        Span<byte> line = stackalloc byte[3 + (16 * values.Length)];
        line.Fill((byte)' ');
        Encoding.ASCII.GetBytes(satellite.ToString(), line);
        for (int i = 0; i < values.Length; i++)
        {
            Columns.TryWrite(line.Slice(3 + (16 * i), Columns.ValueWidth), (long)Math.Round(values[i].Value * 1000), 3);
            line[3 + (16 * i) + Columns.ValueWidth] = values[i].LostLock ? (byte)'1' : (byte)' ';
        }

        output.Write(line.TrimEnd((byte)' '));
        output.WriteByte((byte)'\n');
    }

    private static IEnumerable<string> TypeLines(GnssSystem system, string[] codes) => codes.Chunk(13).Select((row, i) =>
        HeaderLine.Of($"{(i == 0 ? $"{system.Letter()}{codes.Length,5}" : ""),6} {string.Join(' ', row)}", "SYS / # / OBS TYPES"));

    private static IEnumerable<string> ChannelLines(IReadOnlyDictionary<Satellite, int> channels) => channels
        .Select(pair => FormattableString.Invariant($"{pair.Key} {pair.Value,2} "))
        .Chunk(8)
        .Select((row, i) => HeaderLine.Of($"{(i == 0 ? channels.Count : ""),3} {string.Concat(row)}", "GLONASS SLOT / FRQ #"));
}
