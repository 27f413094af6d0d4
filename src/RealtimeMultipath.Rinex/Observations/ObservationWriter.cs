using System.Text;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>Writes RINEX 3.04 observations.</summary>
public sealed class ObservationWriter(Stream output)
{
    /// <summary>A header line without its end.</summary>
    public static string HeaderLine(FormattableString content, string label) =>
        FormattableString.Invariant(content).PadRight(60)[..60] + label;

    public void WriteHeader(
        string marker,
        Ecef position,
        string antenna,
        GpsTime first,
        IEnumerable<(char System, string[] Codes)> codes,
        IReadOnlyDictionary<Satellite, int> channels)
    {
        DateTime t = first.Calendar;
        string[] lines =
        [
            HeaderLine($"     3.04           OBSERVATION DATA    M", "RINEX VERSION / TYPE"),
            HeaderLine($"rtmultipath", "PGM / RUN BY / DATE"),
            HeaderLine($"SIMULATED DATA", "COMMENT"),
            HeaderLine($"{marker}", "MARKER NAME"),
            HeaderLine($"", "OBSERVER / AGENCY"),
            HeaderLine($"{"", 20}SIMULATOR", "REC # / TYPE / VERS"),
            HeaderLine($"{"", 20}{antenna}", "ANT # / TYPE"),
            HeaderLine($"{position.X,14:F4}{position.Y,14:F4}{position.Z,14:F4}", "APPROX POSITION XYZ"),
            HeaderLine($"{0.0,14:F4}{0.0,14:F4}{0.0,14:F4}", "ANTENNA: DELTA H/E/N"),
            .. codes.SelectMany(list =>
                list.Codes.Chunk(13)
                    .Select(
                        (row, i) =>
                            HeaderLine(
                                $"{(i == 0 ? $"{list.System}{list.Codes.Length,5}" : ""), 6} {string.Join(' ', row)}",
                                "SYS / # / OBS TYPES"))),
            HeaderLine($"{t.Year,6}{t.Month,6}{t.Day,6}{t.Hour,6}{t.Minute,6}{t.Second,5}.0000000     GPS", "TIME OF FIRST OBS"),
            .. channels
                .Chunk(8)
                .Select(
                    (row, i) =>
                        HeaderLine(
                            $"{(i == 0 ? channels.Count : ""), 3} {string.Concat(row.Select(pair => FormattableString.Invariant($"{pair.Key} {pair.Value,2} ")))}",
                            "GLONASS SLOT / FRQ #")),
            HeaderLine($"", "END OF HEADER"),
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
}
