using System.Globalization;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>The header comments by which a RINEX file says what we have done to it: see docs/archive.md.</summary>
internal sealed class RinexMark(bool isCleaned)
{
    private const string Mark = "RTMULTIPATH CORRECTED";
    private const string MarkOfEarlierReleases = "MULTIPATH REMOVED BY RTMULTIPATH";
    private const int CommentColumns = 60;

    // All 64 do not fit on the line.
    private const int HashDigits = 40;

    private readonly List<MapUse> _uses = [];
    private long _phases;
    private long _corrected;
    private long _heldBack;

    public static bool IsIn(ObservationHeader header) => header.Comments.Any(comment =>
        comment.StartsWith(Mark, StringComparison.Ordinal) || comment.StartsWith(MarkOfEarlierReleases, StringComparison.Ordinal));

    /// <summary>In per cent with one decimal. It is rounded down, so that 100.0 means every single one.</summary>
    public static string Share(long part, long whole)
    {
        long tenths = whole == 0 ? 0 : part * 1000 / whole;
        return FormattableString.Invariant($"{tenths / 10}.{tenths % 10} %");
    }

    /// <param name="map">The one that corrected the phases; null if none did.</param>
    /// <param name="heldBack">Signals that cleaning has left blank.</param>
    public void AddEpoch(GpsTime time, NamedMap? map, long phases, long corrected, long heldBack = 0)
    {
        _phases += phases;
        _corrected += corrected;
        _heldBack += heldBack;
        if (map is null)
        {
            return;
        }

        if (_uses is not [.., var latest] || latest.Name != map.Name || latest.Sha256 != map.Sha256)
        {
            latest = new MapUse(map.Name, map.Sha256, DaysOf(map), time);
            _uses.Add(latest);
        }

        latest.Last = time;
    }

    /// <summary>The header's lines, with our comments before the last.</summary>
    public IEnumerable<string> AddTo(IReadOnlyList<string> headerLines)
    {
        // Cleaning takes observations out, which makes the header's counts of them untrue.
        string[] lines = [.. headerLines.Where(line => !(isCleaned && IsCount(line)))];
        string end = lines[^1].EndsWith("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        IEnumerable<string> comments = Comments()
            .SelectMany(comment => Printable(comment).Chunk(CommentColumns))
            .Select(text => HeaderLine.Of($"{new string(text)}", "COMMENT") + end);
        return [.. lines[..^1], .. comments, lines[^1]];
    }

    private static bool IsCount(string line) => Columns.Label(line.TrimEnd()) is "PRN / # OF OBS" or "# OF SATELLITES";

    private static string Printable(string text) => string.Concat(text.Select(c => c is >= ' ' and <= '~' ? c : '?'));

    private static string Text(GpsTime time) => time.Calendar.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    // Calibration lists them in a map's header as YYYY-MM-DD, which sorts by date.
    private static string[] DaysOf(NamedMap map)
    {
        string listed = map.Map.Header.Notes.FirstOrDefault(note => note.Key == "days").Value ?? "";
        return [.. Columns.Words(listed).Order(StringComparer.Ordinal)];
    }

    private IEnumerable<string> Comments()
    {
        yield return $"{Mark} {Share(_corrected, _phases)} OF THE PHASES";
        if (isCleaned)
        {
            yield return $"CLEANED, {_heldBack} SIGNALS HELD BACK{(_uses.Count == 0 ? ", NO MAP" : "")}";
        }

        foreach (MapUse use in _uses)
        {
            yield return $"MAP {use.Name}";
            if (use.Sha256 is { } sha256)
            {
                yield return $"MAP SHA-256 {sha256[..HashDigits]}";
            }

            if (use.Days is [var first, ..])
            {
                yield return $"MAP MADE FROM DATA OF {first} TO {use.Days[^1]}";
            }

            yield return $"MAP APPLIED {Text(use.First)} TO {Text(use.Last)} GPS";
        }
    }

    /// <summary>One map, from the first epoch that it corrected to the last before another took over.</summary>
    private sealed record MapUse(string Name, string? Sha256, string[] Days, GpsTime First)
    {
        public GpsTime Last { get; set; }
    }
}
