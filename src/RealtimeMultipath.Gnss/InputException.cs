namespace RealtimeMultipath.Gnss;

/// <summary>A file or setting that cannot be used. The message is for the user: it says where, why and what to do.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    public static InputException At(string file, int line, string problem) => new($"{file}, line {line}: {problem}");

    /// <inheritdoc cref="Guard{T}"/>
    public static void Guard(string path, Action operation) => Guard(path, () =>
    {
        operation();
        return true;
    });

    /// <summary>Runs a file operation, and words its failure for the user.</summary>
    public static T Guard<T>(string path, Func<T> operation)
    {
        try
        {
            return operation();
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path}: no such file or folder. Check the path.", e);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            throw new InputException(Directory.Exists(path) ? $"{path}: this is a folder. Name a file." : $"{path}: {e.Message}", e);
        }
    }
}
