using System.Globalization;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Rinex;

/// <summary>The orbits in a RINEX 2, 3 or 4 navigation file.</summary>
/// <param name="Problems">Records that could not be read, each with its line. The rest of the file is still used.</param>
public sealed record NavigationFile(IReadOnlyList<Ephemeris> Ephemerides, IReadOnlyList<string> Problems)
{
    // A day of all constellations is about 12 MB.
    private const int MaxExpandedBytes = 256 << 20;
    private const string VersionLabel = "RINEX VERSION / TYPE";

    /// <exception cref="InputException">The file cannot be opened, or is no navigation file.</exception>
    public static NavigationFile Read(string path) => Parse(InputException.Guard(path, () => ReadText(path)), path);

    public static NavigationFile Parse(string text, string name)
    {
        string[] lines = TextFile.Lines(text);
        (double version, GnssSystem system) = ReadVersionLine(lines, name);
        int at = Array.FindIndex(lines, line => line.Contains("END OF HEADER", StringComparison.OrdinalIgnoreCase)) + 1;
        if (at == 0)
        {
            throw InputException.At(name, lines.Length, "the header has no END OF HEADER line. The file is cut short; fetch it again.");
        }

        List<Ephemeris> legacy = [], modern = [];
        List<string> problems = [];
        while (at < lines.Length)
        {
            int start = at++;
            if (string.IsNullOrWhiteSpace(lines[start]))
            {
                continue;
            }

            while (at < lines.Length && !StartsRecord(lines[at], version))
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
                    problems.Add(e.Message);
                }
            }
        }

        // The modern messages add rates that are fitted to a few hours only, so they merely fill gaps.
        HashSet<Satellite> covered = [.. legacy.Select(ephemeris => ephemeris.Satellite)];
        return new NavigationFile([.. legacy, .. modern.Where(ephemeris => !covered.Contains(ephemeris.Satellite))], problems);
    }

    private static bool StartsRecord(string line, double version) =>
        version >= 4 ? line.StartsWith('>') : !line.AsSpan(0, Math.Min(2, line.Length)).IsWhiteSpace();

    private static string ReadText(string path)
    {
        using Stream stream = Decompression.Open(path);
        using MemoryStream content = new();
        byte[] block = new byte[1 << 16];
        for (int count; (count = stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false)) > 0;)
        {
            // A watched folder may hold large observation files; those are turned down by their first block.
            if (content.Length == 0)
            {
                ReadVersionLine(TextFile.Lines(TextFile.Decode(block.AsSpan(0, count))), path);
            }

            content.Write(block, 0, count);
            if (content.Length > MaxExpandedBytes)
            {
                throw new InputException(
                    $"{path}: larger than the limit of {MaxExpandedBytes >> 20} MB for a navigation file. Split it by day.");
            }
        }

        return TextFile.Decode(content.GetBuffer().AsSpan(0, (int)content.Length));
    }

    private static (double Version, GnssSystem System) ReadVersionLine(string[] lines, string name)
    {
        int index = Array.FindIndex(
            lines,
            0,
            Math.Min(lines.Length, 10),
            line => line.Contains(VersionLabel, StringComparison.OrdinalIgnoreCase));
        if (index < 0)
        {
            throw InputException.At(
                name,
                1,
                $"not a RINEX file: it does not start with a '{VersionLabel}' line. Give a RINEX navigation file.");
        }

        string line = lines[index].ToUpperInvariant().PadRight(80);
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
