namespace RealtimeMultipath.Service.Common;

internal static class Appender
{
    /// <summary>Adds to a file all or, where the disk fills up, nothing. The file is closed between calls.</summary>
    public static void Append(string path, ReadOnlyMemory<byte> data)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using FileStream file = new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        long length = file.CanSeek ? file.Seek(0, SeekOrigin.End) : 0;
        try
        {
            FullDisk.Guard(() => file.Write(data.Span));
        }
        catch (IOException) when (file.CanSeek && file.Length > length)
        {
            file.SetLength(length);
            throw;
        }
    }
}
