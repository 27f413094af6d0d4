using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

/// <param name="ClockSeconds">Null where the file has none.</param>
public readonly record struct PrecisePoint(Satellite Satellite, GpsTime Time, Ecef Position, double? ClockSeconds);

/// <summary>Precise orbits in SP3, versions a to d.</summary>
public sealed record Sp3File(IReadOnlyList<PrecisePoint> Points, FileProblems Problems)
{
    // A day of 150 satellites at 30 s has under half a million.
    private const int MaxPoints = 2_000_000;

    // Zeros or nines stand for a missing position.
    private const double MinRadiusMetres = 6e6;
    private const double MaxRadiusMetres = 1e8;

    /// <exception cref="InputException">The file cannot be opened, or is past the limit, or its time system is unknown.</exception>
    public static Sp3File Read(string path)
    {
        using Stream stream = InputException.Guard(path, () => Decompression.Open(path));
        return Read(stream, path);
    }

    internal static Sp3File Read(Stream stream, string path)
    {
        FileProblems problems = new(path);
        LineReader lines = new(stream, problems);
        List<PrecisePoint> points = [];
        Func<DateTime, GpsTime>? toGps = null;
        GpsTime? time = null;
        bool ended = false;
        while (lines.NextText() is { } line)
        {
            // Another file may follow, as cat joins them.
            ended = line.StartsWith("EOF", StringComparison.Ordinal) || (ended && !line.StartsWith('#'));
            if (ended || line.StartsWith('#'))
            {
                toGps = null;
                time = null;
            }
            else if (toGps is null && line.StartsWith("%c", StringComparison.Ordinal))
            {
                // Versions a and b have a placeholder here, and are in GPS time.
                string scale = Columns.Cut(line, 9, 3);
                toGps = TimeScales.Named(scale is "" or "ccc" ? "GPS" : scale)
                    ?? throw InputException.At(path, lines.LineNumber, $"the time system '{scale}' is none of {TimeScales.Known}.");
            }
            else if (line.StartsWith('*'))
            {
                time = Columns.Date(Columns.Numbers(line[1..])) is { } date ? (toGps ?? GpsTime.FromCalendar)(date) : null;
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
                else if (points.Count == MaxPoints)
                {
                    throw InputException.At(path, lines.LineNumber, $"past the limit of {MaxPoints} positions. Split the file by day.");
                }
                else if (position.Length() is > MinRadiusMetres and < MaxRadiusMetres)
                {
                    points.Add(new PrecisePoint(satellite, now, position, Field(3) < 999_999 ? Field(3) * 1e-6 : null));
                }
            }
        }

        if (!ended && !problems.ContentLost)
        {
            problems.Add(lines.LineNumber, "the file ends without EOF, so it is cut short.");
        }

        return new Sp3File(points, problems);
    }
}
