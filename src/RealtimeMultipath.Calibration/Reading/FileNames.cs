using System.Text.RegularExpressions;
using RealtimeMultipath.Correction.Dating;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>What a file's path tells of its station and its date.</summary>
internal static partial class FileNames
{
    /// <summary>The four letters that archives begin a station's files with.</summary>
    public static string CodeOf(string path) => Source.NameFrom(BareName(path).PadRight(4, '_')[..4]);

    /// <summary>For a file that names no station itself. Loggers such as RTKBase put the date first.</summary>
    public static string LabelOf(string path) =>
        Dated().Match(BareName(path)) is { Success: true, Index: 0 } ? StemOf(path) ?? FolderOf(path) ?? CodeOf(path) : CodeOf(path);

    /// <summary>The name up to its date, or what follows a date at its start.</summary>
    public static string? StemOf(string path)
    {
        string name = BareName(path);
        Match date = Dated().Match(name);
        if (date.Success)
        {
            // The stem is what stands before the date, or what follows a leading date.
            name = date.Index > 0 ? name[..date.Index] : name[date.Length..];
        }

        name = name.Trim('-', '_', ' ');
        return name.Any(char.IsAsciiLetterOrDigit) ? Source.NameFrom(name) : null;
    }

    /// <summary>The nearest folder that is not named by a date.</summary>
    public static string? FolderOf(string path)
    {
        if (Path.GetDirectoryName(Path.GetFullPath(path)) is not { } folder)
        {
            return null;
        }

        return StemOf(folder) is { } name && name.Any(char.IsAsciiLetter) ? name : FolderOf(folder);
    }

    public static StartDate? DateOf(string path) =>
        Dated().Match(Path.GetFileName(path)) is { Success: true } match
        && StartDate.TryParse(match.Result(match.Groups[4].Success ? "$1-$2-$3T$4" : "$1-$2-$3"), out StartDate date)
            ? date
            : null;

    private static string BareName(string path) => Path.GetFileName(path).Split('.')[0];

    [GeneratedRegex(@"(?<!\d)((?:19|20)\d\d)[-_]?([01]\d)[-_]?([0-3]\d)(?:[-_T]?([012]\d)(?:[-_:]?[0-5]\d){0,2})?")]
    private static partial Regex Dated();
}
