using System.Text;

namespace RealtimeMultipath.Rinex;

public enum FileKind
{
    /// <summary>None of the text formats; perhaps RTCM.</summary>
    Other,
    Observations,
    Navigation,
    PreciseOrbits,
    Antennas,
}

public static class FileKinds
{
    /// <summary>How much of a file's start <see cref="Of"/> wants.</summary>
    public const int ProbeBytes = 512;

    public static FileKind Of(ReadOnlySpan<byte> start)
    {
        string text = Encoding.Latin1.GetString(start[..Math.Min(start.Length, ProbeBytes)]).Replace("\0", "", StringComparison.Ordinal);
        foreach (string line in text.TrimStart('\xEF', '\xBB', '\xBF', '\xFF', '\xFE').Split('\n').Take(4))
        {
            FileKind kind = AnnouncedBy(line);
            if (kind != FileKind.Other)
            {
                return kind;
            }
        }

        return FileKind.Other;
    }

    private static FileKind AnnouncedBy(string line)
    {
        bool Has(string label) => line.Contains(label, StringComparison.OrdinalIgnoreCase);
        if (Has("CRINEX VERS"))
        {
            return FileKind.Observations;
        }

        if (Has("RINEX VERSION"))
        {
            char type = char.ToUpperInvariant(line.PadRight(21)[20]);
            return type is 'O' or 'M' ? FileKind.Observations : FileKind.Navigation;
        }

        if (Has("ANTEX VERSION"))
        {
            return FileKind.Antennas;
        }

        bool isSp3 = line is ['#', >= 'a' and <= 'd', 'P' or 'V', '1' or '2', ..];
        return isSp3 ? FileKind.PreciseOrbits : FileKind.Other;
    }
}
