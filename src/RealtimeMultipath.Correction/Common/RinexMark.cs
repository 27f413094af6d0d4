using System.Text;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>The header comment by which a RINEX file says that we have corrected it.</summary>
internal static class RinexMark
{
    private const string Mark = "MULTIPATH REMOVED BY RTMULTIPATH";
    private const int CommentColumns = 60;

    public static bool IsIn(ObservationHeader header) =>
        header.Comments.Any(comment => comment.StartsWith(Mark, StringComparison.Ordinal));

    /// <summary>Copies the header that was last read, with our comment before its last line.</summary>
    /// <param name="detail">Follows the mark, such as the name of the map.</param>
    /// <param name="keepsCounts">False if observations are taken out, which makes the header's counts of them untrue.</param>
    /// <exception cref="InputException">The header has the mark already.</exception>
    public static void WriteHeader(ObservationReader input, Stream output, string detail, bool keepsCounts = true)
    {
        if (IsIn(input.Header))
        {
            throw new InputException(
                $"{input.Problems.FileName}: its header says that it is already corrected. "
                + "A second correction would add the error back; use the original.");
        }

        IReadOnlyList<string> lines = [.. input.HeaderLines.Where(line => keepsCounts || !IsCount(line))];
        string end = lines[^1].EndsWith("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        string printable = string.Concat(detail.Select(c => c is >= ' ' and <= '~' ? c : '?'));
        IEnumerable<string> comments = $"{Mark}, {printable}"
            .Chunk(CommentColumns)
            .Select(text => HeaderLine.Of($"{new string(text)}", "COMMENT") + end);
        output.Write(Encoding.Latin1.GetBytes(string.Concat([.. lines.SkipLast(1), .. comments, lines[^1]])));
    }

    private static bool IsCount(string line) => Columns.Label(line.TrimEnd()) is "PRN / # OF OBS" or "# OF SATELLITES";
}
