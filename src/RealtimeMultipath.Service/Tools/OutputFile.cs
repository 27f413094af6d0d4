using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Archives;

namespace RealtimeMultipath.Service.Tools;

/// <summary>Writes a result whole or not at all, and knows a file under whatever name it is given.</summary>
internal static class OutputFile
{
    private const int BufferBytes = 1 << 16;
    private const int MostLinks = 40;

    private static readonly StringComparison PathComparison =
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    /// <exception cref="InputException">The output is one of the inputs, under whatever name.</exception>
    public static void RefuseInputs(string output, IEnumerable<string> inputs)
    {
        if (output == Recording.StandardStream || IsSpecial(output))
        {
            return;
        }

        string target = InputException.Guard(output, () => RealPathOf(output));
        foreach (string input in inputs)
        {
            string path = input == Recording.StandardStream ? "/dev/stdin" : Decompression.FileOf(input);
            string source = InputException.Guard(input, () => RealPathOf(path));
            bool isInFolder = File.Exists(target) && IsWithin(target, source);
            if (target.Equals(source, PathComparison) || isInFolder)
            {
                throw new InputException($"{output}: this is an input, which a conversion never replaces. Give another output.");
            }
        }
    }

    /// <summary>Standard output, a device or a named pipe: nothing can be put beside it.</summary>
    public static bool IsStream(string output) =>
        output == Recording.StandardStream || (IsSpecial(output) && RealPathOf(output).Split('/') is ["", "dev" or "proc", ..]);

    /// <exception cref="InputException">It cannot be written.</exception>
    public static void Write(string output, Action<Stream> write) => WriteUnbuffered(output, target =>
    {
        BufferedStream buffered = new(target, BufferBytes);
        write(buffered);
        buffered.Flush();
    });

    /// <summary>For what may be live, where a reader of the pipe must not wait for a buffer to fill.</summary>
    /// <remarks>The content is packed as the output's name says, as for .gz.</remarks>
    /// <exception cref="InputException">It cannot be written.</exception>
    public static void WriteUnbuffered(string output, Action<Stream> write) => InputException.Guard(output, () =>
    {
        Compression compression = Packing.OfName(output);
        void WritePacked(Stream target) => Packing.Write(target, compression, output, write);
        if (output == Recording.StandardStream || IsSpecial(output))
        {
            using Stream target = output == Recording.StandardStream
                ? Console.OpenStandardOutput()
                : new FileStream(output, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
            WritePacked(target);
        }
        else
        {
            string path = RealPathOf(output);
            AtomicFile.ClearLeftovers(Path.GetDirectoryName(path), name: Path.GetFileName(path));
            AtomicFile.Write(path, WritePacked);
        }
    });

    /// <summary>Devices and named pipes must not be replaced, or opened twice. They have no length, and nor has an empty file.</summary>
    public static bool IsSpecial(string path) =>
        new FileInfo(path) is { Exists: true } file
        && FileLinks.Follow(file) is { Exists: false } or { Length: 0 };

    public static bool IsSameFile(string one, string other) => RealPathOf(one) == RealPathOf(other);

    /// <summary>Whether one real path is the other, or lies below it.</summary>
    public static bool IsWithin(string realPath, string realFolder)
    {
        string prefix = Path.EndsInDirectorySeparator(realFolder) ? realFolder : realFolder + Path.DirectorySeparatorChar;
        return realPath.Equals(realFolder, PathComparison) || realPath.StartsWith(prefix, PathComparison);
    }

    /// <summary>The full path with every link followed, those among its folders too. It need not exist.</summary>
    public static string RealPathOf(string path) => RealPathOf(path, links: 0);

    private static string RealPathOf(string path, int links)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } folder || links > MostLinks)
        {
            return full;
        }

        string parent = RealPathOf(folder, links);
        string place = Path.Combine(parent, Path.GetFileName(full));
        return FileLinks.TargetOf(new FileInfo(place)) is { } target ? RealPathOf(Path.Combine(parent, target), links + 1) : place;
    }
}
