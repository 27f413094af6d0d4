using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

/// <param name="ClockSeconds">Null where the file has none.</param>
public readonly record struct PrecisePoint(Satellite Satellite, GpsTime Time, Ecef Position, double? ClockSeconds);

/// <summary>Precise orbits in SP3, versions a to d.</summary>
public sealed record Sp3File(IReadOnlyList<PrecisePoint> Points, FileProblems Problems)
{
    public static Sp3File Read(string path)
    {
        using Stream stream = InputException.Guard(path, () => Decompression.Open(path));
        FileProblems problems = new(path);
        LineReader lines = new(stream, problems);
        List<PrecisePoint> points = [];
        string? scale = null;
        GpsTime? time = null;
        string? line;
        while ((line = lines.NextText()) is not null && !line.StartsWith("EOF", StringComparison.Ordinal))
        {
            scale ??= line.StartsWith("%c", StringComparison.Ordinal) ? Columns.Cut(line, 9, 3) : null;
            if (line.StartsWith('*'))
            {
                time = Columns.Date(Columns.Numbers(line[1..])) is { } date ? ToGps(date, scale) : null;
                if (time is null)
                {
                    problems.Add(lines.LineNumber, "the epoch is not a date and time.");
                }
            }
            else if (line is ['P', var letter, _, _, ..]
                && time is { } now
                && Satellite.TryParse(letter == ' ' ? $"G{line[2..4]}" : line[1..4], out Satellite satellite))
            {
                double Field(int i) => Columns.Number(Columns.Cut(line, 4 + (14 * i), 14));
                Ecef position = new Ecef(Field(0), Field(1), Field(2)) * 1000;
                if (line.Length < 46 || double.IsNaN(position.Length()))
                {
                    problems.Add(lines.LineNumber, "the position is garbled or cut short.");
                }
                else if (position != default)
                {
                    points.Add(new PrecisePoint(satellite, now, position, Field(3) < 999_999 ? Field(3) * 1e-6 : null));
                }
            }
        }

        if (line is null)
        {
            problems.Add(lines.LineNumber, "the file ends without EOF, so it is cut short.");
        }

        return new Sp3File(points, problems);
    }

    private static GpsTime ToGps(DateTime date, string? scale) => scale switch
    {
        "UTC" => GpsTime.FromUtc(date),
        "GLO" => GpsTime.FromUtc(date - GpsTime.GlonassLead),
        "BDT" => GpsTime.FromCalendar(date) + GpsTime.BeiDouLag,
        "TAI" => GpsTime.FromCalendar(date.AddSeconds(-19)),
        _ => GpsTime.FromCalendar(date),
    };
}
