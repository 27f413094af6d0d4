using System.Globalization;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Rinex;

/// <summary>The orbits in a RINEX 2, 3 or 4 navigation file.</summary>
/// <param name="Problems">Records that could not be read, each with its line. The rest of the file is still used.</param>
public sealed record NavigationFile(IReadOnlyList<Ephemeris> Ephemerides, IReadOnlyList<string> Problems)
{
    private const int MaxProblems = 1000;
    private const string VersionLabel = "RINEX VERSION / TYPE";

    // A day of all constellations is about 12 MB.
    private static readonly FileLimit Limit = new("a navigation file", 256);

    /// <exception cref="InputException">The file cannot be opened, or is no navigation file.</exception>
    public static NavigationFile Read(string path) => InputException.Guard(path, () => Parse(ReadText(path), path));

    public static NavigationFile Parse(string text, string name)
    {
        string[] lines = TextFile.Lines(text);
        (double version, GnssSystem system) = ReadVersionLine(lines, name, 0);
        int at = EndOfHeader(lines, name, 0);
        List<Ephemeris> legacy = [], modern = [];
        List<string> problems = [];
        while (at < lines.Length)
        {
            int start = at++;
            if (string.IsNullOrWhiteSpace(lines[start]))
            {
                continue;
            }

            // Another file may follow, as cat joins them. In version 2, only its header tells whose orbits these are.
            if (OpensFile(lines[start]))
            {
                (version, system) = ReadVersionLine(lines, name, start);
                at = EndOfHeader(lines, name, start);
                continue;
            }

            while (at < lines.Length && !StartsRecord(lines[at], version) && !OpensFile(lines[at]))
            {
                at++;
            }

            string? message = null;
            if (version >= 4)
            {
                // Other records hold time offsets, Earth orientation or the ionosphere.
                if (lines[start++].Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [">", "EPH", _, string type, ..])
                {
                    continue;
                }

                message = type;
            }

            bool isModern = message is "CNAV" or "CNV1" or "CNV2" or "CNV3" or "L1NV";
            if (isModern || message is null or "LNAV" or "FDMA" or "FNAV" or "INAV" or "D1" or "D2" or "SBAS")
            {
                try
                {
                    var record = new NavigationRecord(lines[start..at], start + 1, name, system);
                    (isModern ? modern : legacy).Add(record.ToEphemeris(isModern));
                }
                catch (InputException e)
                {
                    problems.Add(problems.Count < MaxProblems ? e.Message
                        : throw new InputException($"{problems[0]} Over {MaxProblems} records are damaged, so the file is not used."));
                }
            }
        }

        // The modern messages add rates that are fitted to a few hours only, so they merely fill gaps.
        HashSet<Satellite> covered = [.. legacy.Select(ephemeris => ephemeris.Satellite)];
        return new NavigationFile([.. legacy, .. modern.Where(ephemeris => !covered.Contains(ephemeris.Satellite))], problems);
    }

    private static bool OpensFile(string line) => line.Contains(VersionLabel, StringComparison.OrdinalIgnoreCase);

    private static int EndOfHeader(string[] lines, string name, int start) =>
        Array.FindIndex(lines, start, line => line.Contains("END OF HEADER", StringComparison.OrdinalIgnoreCase)) is >= 0 and int end
            ? end + 1
            : throw InputException.At(name, lines.Length, "the header has no END OF HEADER line. The file is cut short; fetch it again.");

    private static bool StartsRecord(string line, double version) =>
        version >= 4 ? line.StartsWith('>') : !line.AsSpan(0, Math.Min(2, line.Length)).IsWhiteSpace();

    // A watched folder may hold large observation files; those are turned down by their first block.
    private static string ReadText(string path)
    {
        using Stream stream = Decompression.Open(path);
        return TextFile.Decode(Limit.Read(stream, path, start => ReadVersionLine(TextFile.Lines(TextFile.Decode(start)), path, 0)));
    }

    private static (double Version, GnssSystem System) ReadVersionLine(string[] lines, string name, int start)
    {
        int index = Array.FindIndex(lines, start, Math.Min(lines.Length - start, 10), OpensFile);
        if (index < 0)
        {
            throw InputException.At(
                name,
                1,
                $"not a RINEX file: it does not start with a '{VersionLabel}' line. Give a RINEX navigation file.");
        }

        // The file before may lack its last line end.
        string line = lines[index].ToUpperInvariant().PadRight(80);
        line = start > 0 ? line[Math.Max(0, line.IndexOf(VersionLabel, StringComparison.Ordinal) - 60)..].PadRight(80) : line;
        if (!double.TryParse(line.AsSpan(0, 20), CultureInfo.InvariantCulture, out double version) || version is not (>= 2 and < 5))
        {
            throw InputException.At(name, index + 1, $"RINEX version '{line[..20].Trim()}' is not supported. Versions 2, 3 and 4 are.");
        }

        // Version 2 names the system here, and not in each record.
        return (
            version,
            line[20] switch
            {
                'N' => version < 3 && line[40] is 'J' or 'E' or 'C' ? GnssSystems.FromLetter(line[40]).GetValueOrDefault() : GnssSystem.Gps,
                'G' => GnssSystem.Glonass,
                'H' => GnssSystem.Sbas,
                'E' or 'L' => GnssSystem.Galileo,
                'J' or 'Q' => GnssSystem.Qzss,
                'C' when version < 3 && line.Contains("NAV", StringComparison.Ordinal) => GnssSystem.BeiDou,
                _ => throw InputException.At(
                    name,
                    index + 1,
                    $"this RINEX file holds '{line[20..40].Trim()}', not orbits. Give a navigation file."),
            });
    }
}
