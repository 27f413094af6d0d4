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
            bool Has(string label) => line.Contains(label, StringComparison.OrdinalIgnoreCase);
            FileKind kind =
                Has("CRINEX VERS") ? FileKind.Observations
                : Has("RINEX VERSION")
                    ? line.PadRight(21)[20..].ToUpperInvariant() is ['O' or 'M', ..] ? FileKind.Observations
                        : FileKind.Navigation
                : Has("ANTEX VERSION") ? FileKind.Antennas
                : line is ['#', >= 'a' and <= 'd', 'P' or 'V', '1' or '2', ..] ? FileKind.PreciseOrbits
                : FileKind.Other;
            if (kind != FileKind.Other)
            {
                return kind;
            }
        }

        return FileKind.Other;
    }
}
