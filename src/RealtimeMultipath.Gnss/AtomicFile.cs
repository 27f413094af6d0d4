namespace RealtimeMultipath.Gnss;

public static class AtomicFile
{
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void WriteText(string path, Action<TextWriter> write) => InputException.Guard(path, () => Write(path, stream =>
    {
        using StreamWriter text = new(stream, leaveOpen: true);
        write(text);
    }));

    /// <summary>Replaces a file whole or not at all, so that a failure or a crash leaves the old one.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        string temporary = $"{path}.{Environment.ProcessId}.tmp";
        try
        {
            using (FileStream stream = File.Create(temporary))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }
}
