using System.Text.RegularExpressions;

namespace RealtimeMultipath.Gnss;

public static partial class AtomicFile
{
    private const int AttemptsOnWindows = 40;

    private static readonly TimeSpan PauseBetweenAttempts = TimeSpan.FromMilliseconds(50);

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
            FullDisk.Guard(() =>
            {
                using FileStream stream = File.Create(temporary);
                write(stream);
                stream.Flush(flushToDisk: true);
            });
            Replace(path, temporary);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Puts the file <paramref name="with"/> in the place of <paramref name="path"/>, which need not exist.</summary>
    /// <remarks>Windows refuses while any program has the old file open, as a reader or a virus scanner may for a moment.</remarks>
    internal static void Replace(string path, string with)
    {
        int attemptsLeft = OperatingSystem.IsWindows() ? AttemptsOnWindows : 1;
        while (true)
        {
            try
            {
                File.Move(with, path, overwrite: true);
                return;
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException && attemptsLeft > 1)
            {
                attemptsLeft--;
                Thread.Sleep(PauseBetweenAttempts);
            }
        }
    }

    /// <summary>Deletes what <see cref="Write"/> had half written when its process was killed. What is still being written stays.</summary>
    /// <param name="depth">How many levels of folders below are searched too.</param>
    /// <param name="name">Of the one file whose leftovers go; null for all, in a folder that is ours alone.</param>
    public static void ClearLeftovers(string? folder, int depth = 0, string? name = null) => ClearLeftovers(folder, depth, name, []);

    /// <inheritdoc cref="ClearLeftovers(string?, int, string?)"/>
    /// <param name="folder">Null for none.</param>
    /// <param name="depth">How many levels of folders below are searched too.</param>
    /// <param name="name">Of the one file whose leftovers go; null for all.</param>
    /// <param name="spared">Folders within it that hold the user's own files.</param>
    internal static void ClearLeftovers(string? folder, int depth, string? name, IEnumerable<string> spared)
    {
        string[] prefixes =
            [.. spared.Select(one => Path.TrimEndingDirectorySeparator(Path.GetFullPath(one)) + Path.DirectorySeparatorChar)];
        bool IsSpared(string path) => Array.Exists(prefixes, prefix => Path.GetFullPath(path).StartsWith(prefix, StringComparison.Ordinal));
        EnumerationOptions below = new() { RecurseSubdirectories = depth > 0, MaxRecursionDepth = depth, AttributesToSkip = 0 };
        string[] found = Directory.Exists(folder) ? Directory.GetFiles(folder, "*.tmp", below) : [];
        foreach (string path in found.Where(one => !IsSpared(one)))
        {
            try
            {
                // A writer holds its file exclusively, but for an instant at either end.
                if (Temporary().Match(Path.GetFileName(path)) is { Success: true, Groups: [_, var target, var process] }
                    && (name ?? target.Value) == target.Value
                    && (process.Value == $"{Environment.ProcessId}" || !Directory.Exists($"/proc/{process.Value}")))
                {
                    new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose).Dispose();
                }
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                // It is in use, or somebody else's.
            }
        }
    }

    [GeneratedRegex(@"^(.+)\.([0-9]+)\.tmp$")]
    private static partial Regex Temporary();
}
