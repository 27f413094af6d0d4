namespace RealtimeMultipath.Service.Common;

/// <summary>A lock between processes, which the system releases however its holder ends.</summary>
internal static class FileLock
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    /// <returns>Null if it stays taken for <paramref name="maxWait"/>.</returns>
    public static IDisposable? Take(string path, TimeSpan maxWait = default)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        for (TimeSpan waited = default; ; waited += Pause)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (File.Exists(path))
            {
                if (waited >= maxWait)
                {
                    return null;
                }

                Thread.Sleep(Pause);
            }
        }
    }
}
