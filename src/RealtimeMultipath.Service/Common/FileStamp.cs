namespace RealtimeMultipath.Service.Common;

/// <summary>Enough of a file to tell that it has changed. A missing file has a stamp too.</summary>
internal readonly record struct FileStamp(string Path, long Length, DateTime Written)
{
    /// <summary>Follows links, since certificate tools and container platforms renew a file by moving one.</summary>
    public static FileStamp Of(string path)
    {
        try
        {
            FileInfo file = FileLinks.Follow(new FileInfo(path));
            return file.Exists ? new FileStamp(path, file.Length, file.LastWriteTimeUtc) : new FileStamp(path, -1, default);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return new FileStamp(path, -1, default);
        }
    }
}
