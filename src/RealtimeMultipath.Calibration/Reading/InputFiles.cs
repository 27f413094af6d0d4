using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Finds files, and looks at how they start.</summary>
public static class InputFiles
{
    private static readonly EnumerationOptions Below = new() { RecurseSubdirectories = true, MaxRecursionDepth = 16 };

    /// <exception cref="InputException">The path does not exist.</exception>
    public static IEnumerable<string> In(string path)
    {
        if (File.Exists(Decompression.FileOf(path)))
        {
            return [path];
        }

        if (!Directory.Exists(path))
        {
            throw new InputException($"{path}: no such file or folder. Check the path.");
        }

        return Directory.EnumerateFiles(path, "*", Below).Order(StringComparer.Ordinal);
    }

    /// <summary>Antenna files stay valid however old they are.</summary>
    public static bool HoldsAntennas(string path)
    {
        try
        {
            return FileKinds.Of(StartOf(path)) == FileKind.Antennas;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>Enough of the expanded content to tell its kind.</summary>
    internal static byte[] StartOf(string path) => InputException.Guard(path, () =>
    {
        using Stream stream = Decompression.Open(path);
        byte[] start = new byte[FileKinds.ProbeBytes];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    });
}
