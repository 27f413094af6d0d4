namespace RealtimeMultipath.Gnss;

/// <summary>
/// Follows symbolic links. Asked for a link's target, Windows fails on a file system that knows no links, even for an ordinary file.
/// So it is asked only about files that are marked as possible links.
/// </summary>
internal static class FileLinks
{
    private const FileAttributes OfMissingFile = (FileAttributes)(-1);

    /// <returns>The path that the link holds; null if it is no link.</returns>
    public static string? TargetOf(FileInfo file) => MayBeLink(file) ? file.LinkTarget : null;

    /// <returns>The file at the end of a chain of links, or the file itself if it is no link.</returns>
    public static FileInfo Follow(FileInfo file) =>
        TargetOf(file) is null ? file : (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;

    private static bool MayBeLink(FileInfo file) =>
        !OperatingSystem.IsWindows() || (file.Attributes != OfMissingFile && file.Attributes.HasFlag(FileAttributes.ReparsePoint));
}
